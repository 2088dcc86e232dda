// The small blobs of blobs.txt.
#pragma once

#include <fstream>
#include <sstream>

#include "support/fixture.hpp"

namespace llbeta {

struct Blob {
  std::string format;
  std::string registers;
  std::string bytes;

  // postgresql-hll's lists carry no count, so nothing says where they end.
  bool is_open_list() const { return format == "hll" && (bytes[0] == 0x12 || bytes[0] == 0x13); }
};

inline std::vector<Blob> blobs() {
  std::ifstream file("test/support/blobs.txt");
  std::vector<Blob> found;
  for (std::string line; std::getline(file, line) && line.rfind("# Seeds", 0) != 0;) {
    Blob blob;
    if (std::istringstream(line) >> blob.format >> blob.registers >> blob.bytes && line[0] != '#') {
      blob.bytes = from_hex(blob.bytes);
      found.push_back(blob);
    }
  }
  EXPECT_GT(found.size(), 20U) << "run from the top of the checkout";
  return found;
}

}  // namespace llbeta
