#include "tools/cluster/spool.h"

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

namespace retex::tools {
namespace {

constexpr std::size_t kSpoolBlock = std::size_t{256} * 1024;

[[noreturn]] void failToSpool() {
  throw std::system_error(errno, std::generic_category(), "cannot keep the results in a temporary file");
}

std::FILE* namelessFile() {
  std::string path = std::filesystem::temp_directory_path() / "retex-XXXXXX";
  const int descriptor = mkstemp(path.data());
  if (descriptor < 0) failToSpool();
  unlink(path.c_str());
  return fdopen(descriptor, "w+");
}

}  // namespace

void Spool::append(std::string_view lines) {
  latest_ += lines;
  if (latest_.size() < kSpoolBlock) return;
  if (!file_) file_.reset(namelessFile());
  if (!file_ || std::fwrite(latest_.data(), latest_.size(), 1, file_.get()) != 1 || std::fflush(file_.get()) != 0) {
    failToSpool();
  }
  latest_.clear();
}

void Spool::drain(const std::function<void(std::string_view)>& visit) {
  std::string text;
  const auto take = [&](std::string_view more) {
    text += more;
    std::size_t start = 0;
    for (std::size_t end = 0; (end = text.find('\n', start)) != std::string::npos; start = end + 1) {
      visit(std::string_view(text).substr(start, end - start));
    }
    text.erase(0, start);
  };
  if (const auto file = std::move(file_)) {
    if (std::fseek(file.get(), 0, SEEK_SET) != 0) failToSpool();
    std::string block(kSpoolBlock, '\0');
    while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) take({block.data(), size});
    if (std::ferror(file.get()) != 0) failToSpool();
  }
  take(std::exchange(latest_, {}));
}

}  // namespace retex::tools
