#include "parser/text/inflater.h"

#include <new>
#include <utility>

namespace retex::parser {

Inflater::Inflater() {
  constexpr int kWithGzipHeader = 16;
  if (inflateInit2(&stream_, MAX_WBITS + kWithGzipHeader) != Z_OK) throw std::bad_alloc();
}

Inflater::~Inflater() { inflateEnd(&stream_); }

void Inflater::feed(std::string packed) {
  packed_ = std::move(packed);
  stream_.next_in = reinterpret_cast<Bytef*>(packed_.data());
  stream_.avail_in = static_cast<uInt>(packed_.size());
}

bool Inflater::appendTo(std::string& out, unsigned most) {
  const std::size_t start = out.size();
  out.resize(start + most);
  stream_.next_out = reinterpret_cast<Bytef*>(&out[start]);
  stream_.avail_out = most;
  int status = Z_STREAM_END;
  while (status == Z_STREAM_END && stream_.avail_out == most) {
    for (; betweenMembers_ && stream_.avail_in > 0 && *stream_.next_in == 0; --stream_.avail_in) ++stream_.next_in;
    if (betweenMembers_ && stream_.avail_in == 0) break;
    status = inflate(&stream_, Z_NO_FLUSH);
    betweenMembers_ = status == Z_STREAM_END;
    if (betweenMembers_) inflateReset(&stream_);
  }
  out.resize(out.size() - stream_.avail_out);
  if (status == Z_MEM_ERROR) throw std::bad_alloc();
  return status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR;
}

}  // namespace retex::parser
