#include "parser/text/byte_reader.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "parser/text/characters.h"
#include "parser/text/inflater.h"
#include "retex/error.h"

namespace retex::parser {
namespace {

constexpr std::string_view kInputMark = "-/";
constexpr unsigned kChunkBytes = 1U << 16;

std::string systemCause() { return lowerCase(std::generic_category().message(errno)); }

}  // namespace

bool isStandardInput(std::string_view path) { return path == kStandardInput || path.starts_with(kInputMark); }

std::string_view withoutInputMark(std::string_view path) {
  return path.substr(path.starts_with(kInputMark) ? kInputMark.size() : 0);
}

std::string_view withoutGzipEnding(std::string_view path) {
  constexpr std::string_view kEnding = ".gz";
  return lowerCase(path).ends_with(kEnding) ? path.substr(0, path.size() - kEnding.size()) : path;
}

void failInFile(const std::string& file, std::string message) {
  throw Error(Diagnostic{.file = file, .message = std::move(message)});
}

ByteReader::ByteReader(const std::string& path, const Files* files) : name_(path) {
  if (files == nullptr) {
    openOnDisk();
    return;
  }
  const auto found = files->find(std::filesystem::path(name_).lexically_normal().string());
  if (found == files->end()) failInFile(name_, "the file was not sent");
  unread_ = found->second;
}

void ByteReader::openOnDisk() {
  if (isStandardInput(name_)) {
    if (name_ == kStandardInput) name_ = "<stdin>";
    descriptor_ = ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (std::error_code unknown; std::filesystem::is_directory(name_, unknown)) {
    failInFile(name_, "this is a folder, not a file");
  } else {
    descriptor_ = ::open(name_.c_str(), O_RDONLY | O_CLOEXEC);
  }
  if (descriptor_ < 0) failInFile(name_, "cannot open the file: " + systemCause());
}

ByteReader::~ByteReader() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

bool ByteReader::appendTo(std::string& out) {
  if (!std::exchange(started_, true)) return appendFirst(out);
  return inflater_ ? appendUnpacked(out) : appendRaw(out);
}

bool ByteReader::isRegularFile() const {
  struct stat status = {};
  return descriptor_ < 0 || (::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode));
}

bool ByteReader::appendFirst(std::string& out) {
  std::string first;
  if (appendRaw(first) && first == Inflater::kMagic.substr(0, 1)) appendRaw(first);
  if (!first.starts_with(Inflater::kMagic)) {
    out += first;
    return !first.empty();
  }
  inflater_ = std::make_unique<Inflater>();
  inflater_->feed(std::move(first));
  return appendUnpacked(out);
}

bool ByteReader::appendRaw(std::string& out) {
  if (descriptor_ < 0) {
    const std::string_view chunk = unread_.substr(0, kChunkBytes);
    unread_.remove_prefix(chunk.size());
    out += chunk;
    return !chunk.empty();
  }
  const std::size_t start = out.size();
  out.resize(start + kChunkBytes);
  ssize_t count = 0;
  while ((count = ::read(descriptor_, &out[start], kChunkBytes)) < 0) {
    if (errno != EINTR) failInFile(name_, "cannot read the file: " + systemCause());
  }
  out.resize(start + static_cast<std::size_t>(count));
  return count > 0;
}

bool ByteReader::appendUnpacked(std::string& out) {
  for (const std::size_t start = out.size(); inflater_->appendTo(out, kChunkBytes);) {
    if (out.size() > start) return true;
    if (std::string packed; appendRaw(packed)) {
      inflater_->feed(std::move(packed));
    } else if (inflater_->isBetweenMembers()) {
      return false;
    } else {
      break;
    }
  }
  failInFile(name_, "the compressed data is damaged or cut short");
}

}  // namespace retex::parser
