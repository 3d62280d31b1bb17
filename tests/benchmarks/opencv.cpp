// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/benchmarks/opencv.h"

#include <array>
#include <opencv2/imgproc.hpp>

namespace linescan::bench {
namespace {

constexpr double gain_unit = 16384;

// Cubic Lagrange weights for the samples at -1, 0, 1 and 2, as a column.
cv::Matx41f cubic(double t) {
  return cv::Matx41d(-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                     -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6);
}

// Takes a cubic through four rows or columns, or a straight line through two.
class Interpolator {
 public:
  enum class Method { filter, separable_filter, weighted_sums, weighted_sums_by_row, linear };

  static std::vector<Method> methods_for(Curve curve) {
    if (curve == Curve::linear)
      return {Method::linear};
    return {Method::filter, Method::separable_filter, Method::weighted_sums,
            Method::weighted_sums_by_row};
  }

  explicit Interpolator(Method method) : method_(method) {}

  // Moves by `t`, below 1. Reads the rows or columns around `in` from the matrix that it is part
  // of.
  void shift(const cv::Mat& in, const cv::Mat& out, double t, bool across = false) {
    if (t == 0) {
      in.copyTo(out);
    } else if (method_ == Method::linear) {
      cv::addWeighted(in, 1 - t, moved(in, 1, across), t, 0, out);
    } else if (method_ == Method::weighted_sums) {
      add_pairs(in, out, cubic(t), across);
    } else if (method_ == Method::weighted_sums_by_row) {
      for (int y = 0; y < in.rows; ++y)
        add_pairs(in.row(y), out.row(y), cubic(t), across);
    } else {
      filter(in, out, cubic(t), across);
    }
  }

 private:
  static cv::Mat moved(const cv::Mat& in, ptrdiff_t offset, bool across) {
    const auto step = static_cast<ptrdiff_t>(across ? in.elemSize() : in.step[0]);
    return {in.size(), in.type(), in.data + offset * step, in.step[0]};
  }

  void filter(const cv::Mat& in, const cv::Mat& out, cv::Matx41f weights, bool across) const {
    const cv::Point anchor = across ? cv::Point(1, 0) : cv::Point(0, 1);
    const cv::Mat taps(across ? 1 : 4, across ? 4 : 1, CV_32F, weights.val);
    if (method_ == Method::separable_filter)
      cv::sepFilter2D(in, out, -1, across ? taps : one_, across ? one_ : taps, anchor, 0,
                      cv::BORDER_REPLICATE);
    else
      cv::filter2D(in, out, -1, taps, anchor, 0, cv::BORDER_REPLICATE);
  }

  // The outer weights have one sign and the inner ones the other, so each pair's mean fits 16 bits.
  void add_pairs(const cv::Mat& in, const cv::Mat& out, const cv::Matx41f& w, bool across) {
    const auto tap = [&](ptrdiff_t offset) { return moved(in, offset, across); };
    const double outer = w(0) + w(3);
    const double inner = w(1) + w(2);
    cv::addWeighted(tap(-1), w(0) / outer, tap(2), w(3) / outer, 0, outer_mean_);
    cv::addWeighted(in, w(1) / inner, tap(1), w(2) / inner, 0, out);
    cv::addWeighted(out, inner, outer_mean_, outer, 0, out);
  }

  Method method_;
  cv::Mat one_ = cv::Mat::ones(1, 1, CV_32F);
  cv::Mat outer_mean_;
};

// The latest rows, next to each other in memory.
class History {
 public:
  // More spare rows mean fewer moves, but a worse fit in the cache.
  History(int kept, int spare, int width, int type)
      : rows_(cv::Mat::zeros(kept + spare, width, type)), kept_(kept), end_(kept) {}

  // Returns where to write them.
  cv::Mat append(int count) {
    if (end_ + count > rows_.rows) {
      rows_.rowRange(end_ - kept_, end_).copyTo(rows_.rowRange(0, kept_));
      end_ = kept_;
    }
    end_ += count;
    return latest(count, 0);
  }
  cv::Mat latest(int count, int age) const {
    return rows_.rowRange(end_ - age - count, end_ - age);
  }

 private:
  cv::Mat rows_;
  int kept_;
  int end_;
};

// 16-bit tables, which is the fastest form, as high as `table_rows`.
class Correction {
 public:
  Correction(const Shape& shape, int table_rows) {
    const References references(shape);
    cv::Mat gain;
    cv::subtract(references.flat, references.dark, gain, cv::noArray(), CV_64F);
    cv::divide(0.9 * 65535 * gain_unit, gain, gain);
    gain.convertTo(gain, shape.type());
    cv::Mat dark = references.dark.clone();
    for (int x = 0; shape.is_colour && x < shape.width; ++x) {
      dark.at<cv::Vec4w>(x)[3] = 0;
      gain.at<cv::Vec4w>(x)[3] = gain_unit;
    }
    dark_ = cv::repeat(dark, table_rows, 1);
    gain_ = cv::repeat(gain, table_rows, 1);
  }

  void apply(const cv::Mat& in, const cv::Mat& out) const {
    for (int y = 0; y < in.rows; y += dark_.rows) {
      const cv::Mat part = out.rowRange(y, y + dark_.rows);
      cv::subtract(in.rowRange(y, y + dark_.rows), dark_, part);
      cv::multiply(part, gain_, part, 1 / gain_unit);
    }
  }

 private:
  cv::Mat dark_;
  cv::Mat gain_;
};

cv::Mat new_block(const Shape& shape, int rows) {
  return cv::Mat::zeros(rows, shape.width, shape.type());
}

// Hands on the frame when it is full.
struct Frame {
  cv::Mat rows;
  int filled = 0;

  template <typename Fill>
  void add(int count, const Consumer& out, Fill fill) {
    fill(rows.rowRange(filled, filled + count));
    filled = (filled + count) % rows.rows;
    if (filled == 0)
      out(rows);
  }
};

}  // namespace

Ways opencv_dark_flat_in_place(const Shape& shape, const Consumer& out) {
  Ways ways;
  for (const int table_rows : {1, shape.block_rows}) {
    ways.emplace_back([out, correction = Correction(shape, table_rows)](const cv::Mat& block) {
      correction.apply(block, block);
      out(block);
    });
  }
  return ways;
}

Ways opencv_dark_flat(const Shape& shape, const Consumer& out) {
  Ways ways;
  for (const int table_rows : {1, shape.block_rows}) {
    ways.emplace_back([out, correction = Correction(shape, table_rows),
                       result = new_block(shape, shape.block_rows)](const cv::Mat& block) {
      correction.apply(block, result);
      out(result);
    });
  }
  return ways;
}

Ways opencv_average(const Shape& shape, const Consumer& out) {
  const cv::Mat zero = cv::Mat::zeros(1, shape.width, CV_32FC(CV_MAT_CN(shape.type())));
  Ways ways{[out, sum = zero.clone(), mean = cv::Mat(), reads = 0](const cv::Mat& block) mutable {
    for (int y = 0; y < block.rows; ++y) {
      if (reads == 0)
        block.row(y).convertTo(sum, CV_32F);
      else
        cv::accumulate(block.row(y), sum);
      reads = (reads + 1) % averaged_reads;
      if (reads == 0) {
        sum.convertTo(mean, CV_16U, 1.0 / averaged_reads);
        out(mean);
      }
    }
  }};
  if (shape.block_rows % averaged_reads == 0) {
    ways.emplace_back([out, sum = cv::Mat(), mean = cv::Mat()](const cv::Mat& block) mutable {
      for (int y = 0; y < block.rows; y += averaged_reads) {
        cv::reduce(block.rowRange(y, y + averaged_reads), sum, 0, cv::REDUCE_SUM, CV_32F);
        sum.convertTo(mean, CV_16U, 1.0 / averaged_reads);
        out(mean);
      }
    });
  }
  return ways;
}

Ways opencv_align(const Shape& shape, const Consumer& out, Curve curve) {
  constexpr int green_rows = static_cast<int>(fractional_delay);
  constexpr int blue_rows = static_cast<int>(2 * fractional_delay);
  constexpr int lag = blue_rows + 2;
  const int rows = shape.block_rows;
  const auto history = [&] { return History(lag + 2, 128, shape.width, CV_16UC1); };
  const auto plane = [&] { return cv::Mat(rows, shape.width, CV_16UC1); };
  Ways ways;
  for (const Interpolator::Method method : Interpolator::methods_for(curve)) {
    ways.emplace_back([=, interpolator = Interpolator(method),
                       colours = std::array{history(), history(), history()}, green = plane(),
                       blue = plane(), alpha = plane(), result = new_block(shape, rows),
                       seen = 0L](const cv::Mat& block) mutable {
      std::array split{colours[0].append(rows), colours[1].append(rows), colours[2].append(rows),
                       alpha};
      cv::split(block, split.data());
      interpolator.shift(colours[1].latest(rows, lag - green_rows), green,
                         fractional_delay - green_rows);
      interpolator.shift(colours[2].latest(rows, lag - blue_rows), blue,
                         2 * fractional_delay - blue_rows);
      const std::array planes{colours[0].latest(rows, lag), green, blue, alpha};
      cv::merge(planes.data(), planes.size(), result);
      seen += rows;
      if (seen > lag)
        out(result.rowRange(std::max(0L, rows + lag - seen), rows));
    });
  }
  return ways;
}

int die_width_of(const Shape& shape) {
  if (shape.is_colour)
    return shape.width / 2;
  return shape.width % 688 == 0 ? 688 : shape.width / 8;
}

// With half a pixel missing at each joint, every other die lies between the output's pixels. The
// line's last two pixels, which lack a neighbour, are left out.
Ways opencv_stitch(const Shape& shape, const Consumer& out, Curve curve) {
  const int die = die_width_of(shape);
  const int dies = shape.width / die;
  Ways ways;
  for (const Interpolator::Method method : Interpolator::methods_for(curve)) {
    ways.emplace_back([=, interpolators = std::array{Interpolator(method), Interpolator(method)},
                       result = cv::Mat(shape.block_rows, shape.width + dies / 2, shape.type())](
                          const cv::Mat& block) mutable {
      for (int i = 0; i < dies; ++i) {
        const int first = i * die;
        const int place = first + i / 2;
        const bool is_last = i + 1 == dies;
        if (i % 2 == 0) {
          block.colRange(first, first + die).copyTo(result.colRange(place, place + die));
        } else {
          const int pixels = is_last ? die - 1 : die + 1;
          interpolators[is_last ? 1 : 0].shift(block.colRange(first - 1, first - 1 + pixels),
                                               result.colRange(place, place + pixels), 0.5, true);
        }
      }
      out(result);
    });
  }
  return ways;
}

// Rows are read where they arrive. Only those around a block's ends go through the history.
Ways opencv_resample(const Shape& shape, const Consumer& out, Curve curve) {
  constexpr int reach = 3;
  Ways ways;
  for (const Interpolator::Method method : Interpolator::methods_for(curve)) {
    ways.emplace_back([=, interpolator = Interpolator(method),
                       history = History(reach, 4 * reach, shape.width, shape.type()),
                       line = new_block(shape, 1), seen = 0L,
                       lines = 0L](const cv::Mat& block) mutable {
      const int head = std::min(reach, block.rows);
      block.rowRange(0, head).copyTo(history.append(head));
      for (;; ++lines) {
        const long row = lines * counts_a_line / counts_a_row - seen;
        if (row + 2 >= block.rows)
          break;
        interpolator.shift(row > 0 ? block.row(row) : history.latest(1, head - 1 - row), line,
                           1.0 * (lines * counts_a_line % counts_a_row) / counts_a_row);
        out(line);
      }
      if (block.rows > head)
        block.rowRange(block.rows - reach, block.rows).copyTo(history.append(reach));
      seen += block.rows;
    });
  }
  return ways;
}

Ways opencv_assemble(const Shape& shape, const Consumer& out) {
  return {[out, frame = Frame{new_block(shape, frame_rows)}](const cv::Mat& block) mutable {
    frame.add(block.rows, out, [&](const cv::Mat& rows) { block.copyTo(rows); });
  }};
}

// The corrected rows wait in a ring, from which each colour is copied into the frame.
Ways opencv_colour_chain(const Shape& shape, const Consumer& out) {
  constexpr int ring_rows = 2 * whole_delay + 1;
  const auto mask = [&](const cv::Scalar& channels) {
    return cv::Mat(1, shape.width, CV_8UC4, channels);
  };
  Ways ways;
  for (const bool masked : {false, true}) {
    ways.emplace_back([=, correction = Correction(shape, 1), ring = new_block(shape, ring_rows),
                       frame = Frame{new_block(shape, frame_rows)}, red = mask({255, 0, 0, 0}),
                       green = mask({0, 255, 0, 0}), seen = 0L](const cv::Mat& block) mutable {
      for (int y = 0; y < block.rows; ++y, ++seen) {
        correction.apply(block.row(y), ring.row(seen % ring_rows));
        if (seen < ring_rows - 1)
          continue;
        const std::array from{ring.row((seen + 1) % ring_rows),
                              ring.row((seen - whole_delay) % ring_rows),
                              ring.row(seen % ring_rows)};
        frame.add(1, out, [&](cv::Mat row) {
          constexpr std::array pairs{0, 0, 5, 1, 10, 2, 11, 3};
          if (!masked)
            return cv::mixChannels(from.data(), from.size(), &row, 1, pairs.data(), 4);
          from[2].copyTo(row);
          from[1].copyTo(row, green);
          from[0].copyTo(row, red);
        });
      }
    });
  }
  return ways;
}

}  // namespace linescan::bench
