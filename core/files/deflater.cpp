// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/deflater.h"

#include <algorithm>
#include <new>

namespace linescan {

Deflater::Deflater(Search search) {
  const bool runs = search == Search::runs;
  // A higher memory level makes longer blocks, and so fewer Huffman tables to build and store.
  if (deflateInit2(&stream_, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS, runs ? 9 : 8,
                   runs ? Z_RLE : Z_DEFAULT_STRATEGY) != Z_OK)
    throw std::bad_alloc();
}

Deflater::~Deflater() {
  deflateEnd(&stream_);
}

Bytes Deflater::compress_whole(Bytes in) {
  deflateReset(&stream_);
  const size_t done = run(in, Z_FINISH, 0);
  return Bytes(out_).first(done);
}

Bytes Deflater::compress_more(Bytes in) {
  // Past nearly 64 KiB, zlib would spend a fifth of its time on sliding its window and hash table.
  // A full flush takes it back to the window's start.
  constexpr size_t piece_bytes = size_t{63} << 10;
  size_t done = 0;
  for (size_t at = 0; at < in.size(); at += piece_bytes)
    done = run(in.subspan(at, std::min(piece_bytes, in.size() - at)), Z_FULL_FLUSH, done);
  return Bytes(out_).first(done);
}

size_t Deflater::run(Bytes in, int flush, size_t done) {
  stream_.next_in = reinterpret_cast<Bytef*>(const_cast<std::byte*>(in.data()));
  stream_.avail_in = in.size();
  do {
    out_.resize(std::max<size_t>(out_.size(), done + deflateBound(&stream_, stream_.avail_in)));
    stream_.next_out = reinterpret_cast<Bytef*>(&out_[done]);
    stream_.avail_out = out_.size() - done;
    deflate(&stream_, flush);
    done = out_.size() - stream_.avail_out;
  } while (stream_.avail_out == 0);
  return done;
}

}  // namespace linescan
