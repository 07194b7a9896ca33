#include "parser/text/byte_reader.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <filesystem>
#include <new>
#include <system_error>
#include <utility>

#include "parser/text/characters.h"
#include "retex/error.h"

namespace retex::parser {
namespace {

std::string systemCause() { return lowerCase(std::generic_category().message(errno)); }

}  // namespace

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
  } else {
    openInMemory(*files);
  }
  if (withoutGzipEnding(path).size() == path.size()) return;
  gzip_ = gzdopen(descriptor_, "rb");
  if (gzip_ == nullptr) {
    ::close(descriptor_);
    throw std::bad_alloc();
  }
}

void ByteReader::openOnDisk() {
  if (name_ == kStandardInput) {
    name_ = "<stdin>";
    descriptor_ = ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (std::error_code unknown; std::filesystem::is_directory(name_, unknown)) {
    failInFile(name_, "this is a folder, not a file");
  } else {
    descriptor_ = ::open(name_.c_str(), O_RDONLY | O_CLOEXEC);
  }
  if (descriptor_ < 0) failInFile(name_, "cannot open the file: " + systemCause());
}

/// Through a descriptor, so that the rest of the reader, zlib too, has one kind of input.
void ByteReader::openInMemory(const Files& files) {
  const auto found = files.find(std::filesystem::path(name_).lexically_normal().string());
  if (found == files.end()) failInFile(name_, "the file was not sent");
  descriptor_ = ::memfd_create("sent file", MFD_CLOEXEC);
  const std::string& bytes = found->second;
  for (std::size_t done = 0; descriptor_ >= 0 && done < bytes.size();) {
    const ssize_t count = ::pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(done));
    if (count < 0) ::close(std::exchange(descriptor_, -1));
    done += static_cast<std::size_t>(count);
  }
  if (descriptor_ < 0) failInFile(name_, "cannot buffer the file: " + systemCause());
}

ByteReader::~ByteReader() {
  if (gzip_ != nullptr) {
    gzclose(gzip_);
  } else {
    ::close(descriptor_);
  }
}

bool ByteReader::appendTo(std::string& out) {
  constexpr unsigned kChunk = 1U << 16;
  const std::size_t start = out.size();
  out.resize(start + kChunk);
  const std::size_t count = gzip_ != nullptr ? readPacked(&out[start], kChunk) : readPlain(&out[start], kChunk);
  out.resize(start + count);
  return count > 0;
}

bool ByteReader::isRegularFile() const {
  struct stat status = {};
  return ::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
}

std::size_t ByteReader::readPlain(char* buffer, unsigned size) {
  while (true) {
    const ssize_t count = ::read(descriptor_, buffer, size);
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR) failInFile(name_, "cannot read the file: " + systemCause());
  }
}

std::size_t ByteReader::readPacked(char* buffer, unsigned size) {
  const int count = gzread(gzip_, buffer, size);
  int status = Z_OK;
  gzerror(gzip_, &status);
  if (status == Z_ERRNO) failInFile(name_, "cannot read the file: " + systemCause());
  if (count < 0 || status != Z_OK) failInFile(name_, "the compressed data is damaged or cut short");
  return static_cast<std::size_t>(count);
}

}  // namespace retex::parser
