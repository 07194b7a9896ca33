#include "tools/remote/new_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

namespace retex::remote {

NewFile::NewFile(const std::filesystem::path& path)
    : path_(std::filesystem::absolute(path)), oldFolder_(path_.parent_path()), draft_(path_.string() + ".part-XXXXXX") {
  std::error_code error;
  while (!std::filesystem::exists(oldFolder_, error) && oldFolder_.has_relative_path()) {
    oldFolder_ = oldFolder_.parent_path();
  }
  std::filesystem::create_directories(path_.parent_path(), error);
  if (error) throw std::system_error(error, "cannot make the folder " + path.parent_path().string());
  descriptor_ = mkostemp(draft_.data(), O_CLOEXEC);
  if (descriptor_ < 0) fail();
}

NewFile::~NewFile() {
  close(descriptor_);
  unlink(draft_.c_str());
}

void NewFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void NewFile::publish() {
  if (fsync(descriptor_) != 0) fail();
  if (renameat2(AT_FDCWD, draft_.c_str(), AT_FDCWD, path_.c_str(), RENAME_NOREPLACE) != 0) {
    // Some file systems, such as NFS, lack that flag. A link does not replace a file either.
    if ((errno != EINVAL && errno != ENOSYS) || link(draft_.c_str(), path_.c_str()) != 0) fail();
  }
  std::filesystem::path folder = path_;
  do {
    folder = folder.parent_path();
    syncFolder(folder);
  } while (folder != oldFolder_);
}

void NewFile::fail() const {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
}

void NewFile::syncFolder(const std::filesystem::path& folder) const {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) fail();
  const bool synced = fsync(descriptor) == 0;
  close(descriptor);
  if (!synced) fail();
}

}  // namespace retex::remote
