// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/stitch/stitcher.h"

#include <cstring>

namespace linescan {

Stitcher::Stitcher(const StreamFormat& input, const StitchSettings& settings)
    : format_(input.line),
      pixel_bytes_(format_.channels() * format_.sample_bytes()),
      layout_(lay_out_dies(input, settings.dies)),
      parts_(layout_.dies),
      kernels_(format_),
      grid_(layout_),
      rows_(format_.bytes(), StreamInfo(input).reads),
      unmatched_(format_.bytes()),
      delayed_(allocate_row(format_.bytes())),
      turned_(allocate_row(format_.bytes())),
      matched_(allocate_row(format_.bytes())) {
  if (layout_.margin_before > 0)
    parts_.push_back({0, layout_.margin_before, false, layout_.dies.front().delay, 0});
  if (const size_t margin = layout_.margin_after; margin > 0) {
    parts_.push_back({format_.width - margin, margin, false, layout_.dies.back().delay,
                      static_cast<double>(output().line.width - margin)});
  }
  pixels_.resize(parts_.size());
  std::vector<double> delays(parts_.size());
  for (size_t part = 0; part < parts_.size(); ++part)
    delays[part] = parts_[part].delay / StreamInfo(input).reads;
  rows_.set_delays(delays);
  if (settings.match_seams && layout_.dies.size() > 1)
    matcher_.emplace(input, layout_.dies, settings.max_step);
  check_block_size(format_, held_rows());
}

size_t Stitcher::held_rows() const {
  return rows_.lookahead_rows() + (matcher_ ? SeamMatcher::first_fit_lines - 1 : 0);
}

void Stitcher::process(const ConstLines& in, RowSink& out) {
  try {
    for (size_t y = 0; y < in.rows(); ++y) {
      rows_.rows().borrow(in.row(y).data(), in.records[y]);
      emit(out, false);
    }
    rows_.rows().keep();
  } catch (...) {
    // The borrowed rows are about to go.
    reset();
    throw;
  }
}

void Stitcher::emit(RowSink& out, bool ended) {
  for (; rows_.ready(ended); rows_.advance()) {
    const LineRecord record = gather();
    const bool waits = matcher_ && !matcher_->has_fit();
    if (matcher_)
      matcher_->add(pixels_);
    if (!waits) {
      write(record, out);
      continue;
    }
    hold(record);
    if (matcher_->has_fit())
      release(out);
  }
}

LineRecord Stitcher::gather() {
  LineRecord record = rows_.current_record();
  for (size_t index = 0; index < parts_.size(); ++index) {
    const Die& part = parts_[index];
    const size_t first_byte = part.first_column * pixel_bytes_;
    if (part.delay == 0) {
      pixels_[index] = rows_.current_row() + first_byte;
    } else {
      record.flags |= rows_.record_of(index).flags;
      pixels_[index] = kernels_.mixed(delayed_.get() + first_byte, rows_.taps_of(index, first_byte),
                                      part.pixels * format_.channels());
    }
    if (part.mirrored) {
      kernels_.mirror(turned_.get() + first_byte, pixels_[index], part.pixels);
      pixels_[index] = turned_.get() + first_byte;
    }
  }
  return record;
}

void Stitcher::hold(const LineRecord& record) {
  std::byte* const row = unmatched_.add(record);
  for (size_t index = 0; index < parts_.size(); ++index) {
    std::memcpy(row + parts_[index].first_column * pixel_bytes_, pixels_[index],
                parts_[index].pixels * pixel_bytes_);
  }
}

void Stitcher::release(RowSink& out) {
  for (; !unmatched_.empty(); unmatched_.pop()) {
    for (size_t index = 0; index < parts_.size(); ++index)
      pixels_[index] = unmatched_.row(0) + parts_[index].first_column * pixel_bytes_;
    write(unmatched_.label(0), out);
  }
  unmatched_ = RowQueue<LineRecord>(format_.bytes());
}

void Stitcher::write(const LineRecord& record, RowSink& out) {
  const size_t dies = layout_.dies.size();
  for (size_t die = 0; matcher_ && die < dies; ++die) {
    const size_t first = parts_[die].first_column * format_.channels();
    std::byte* const matched = matched_.get() + first * kernels_.sample_bytes;
    kernels_.apply_gain_offset(matched, pixels_[die], matcher_->gains() + first,
                               matcher_->offsets() + first,
                               parts_[die].pixels * format_.channels());
    pixels_[die] = matched;
  }
  const std::span<std::byte> row = out.add_row(record);
  grid_.render(pixels_, row.data());
  for (size_t margin = dies; margin < parts_.size(); ++margin) {
    std::memcpy(&row[static_cast<size_t>(parts_[margin].position) * pixel_bytes_], pixels_[margin],
                parts_[margin].pixels * pixel_bytes_);
  }
  restore_alpha(format_, row);
}

void Stitcher::drain(RowSink& out) {
  emit(out, true);
  if (!unmatched_.empty()) {
    if (!matcher_->has_fit())
      matcher_->fit();
    release(out);
  }
  reset();
}

void Stitcher::reset() {
  rows_.clear();
  unmatched_.clear();
}

}  // namespace linescan
