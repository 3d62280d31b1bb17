// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <string>

namespace linescan::test {

// A folder that goes, with its files, at the end of the scope.
class TempDir {
 public:
  TempDir();
  ~TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;

  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

 private:
  std::string path_;
};

}  // namespace linescan::test
