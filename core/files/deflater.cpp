// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/deflater.h"

#include <algorithm>
#include <new>

namespace linescan {

Deflater::Deflater() {
  if (deflateInit(&stream_, Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
}

Deflater::~Deflater() {
  deflateEnd(&stream_);
}

Bytes Deflater::compress_whole(Bytes in) {
  deflateReset(&stream_);
  return run(in, Z_FINISH);
}

Bytes Deflater::compress_more(Bytes in) {
  return run(in, Z_SYNC_FLUSH);
}

Bytes Deflater::run(Bytes in, int flush) {
  stream_.next_in = reinterpret_cast<Bytef*>(const_cast<std::byte*>(in.data()));
  stream_.avail_in = in.size();
  size_t done = 0;
  do {
    out_.resize(std::max<size_t>(out_.size(), done + deflateBound(&stream_, stream_.avail_in)));
    stream_.next_out = reinterpret_cast<Bytef*>(&out_[done]);
    stream_.avail_out = out_.size() - done;
    deflate(&stream_, flush);
    done = out_.size() - stream_.avail_out;
  } while (stream_.avail_out == 0);
  return Bytes(out_).first(done);
}

}  // namespace linescan
