// The paper's "mean of minimum values": each bucket keeps the least fraction that it has seen.
#pragma once

#include "core/sketch/shape.hpp"

namespace llbeta {

// One flat block, like SketchData: a hash table of the buckets in use, then an array of them all.
struct MmvData {
  u32 host_header;  // the host's to use; the core ignores it
  u32 slot_count;   // 0 once the array is in use
  u32 used_buckets;
  u32 precision;
  // The sum of the minima in units of 2^-64, as 128 bits. Whole numbers add up the same in any
  // order.
  u64 sum_low;
  u64 sum_high;

  struct Slot {
    u32 bucket;
    u32 minimum;
  };

  u32 bucket_count() const { return u32{1} << precision; }
  size_t byte_size() const {
    return sizeof *this +
           (slot_count == 0 ? bucket_count() * sizeof(u32) : slot_count * sizeof(Slot));
  }
};

// A handle with the same rules of ownership as Sketch.
class Mmv {
 public:
  Mmv() = default;
  static Mmv empty(int precision, u32 expected_buckets = 0);
  static Mmv copy_of(const MmvData &data);
  static Mmv adopt(MmvData *data) { return {data, true}; }
  static Mmv borrow(MmvData *data) { return {data, false}; }

  explicit operator bool() const { return data_ != nullptr; }
  MmvData *get() const { return data_; }
  MmvData &operator*() const { return *data_; }

  void add(Word word);
  // The precisions are equal.
  void merge(const MmvData &other);

  // The bytes that carry a state between processes; nothing stores them.
  Bytes serialise() const;
  static Mmv deserialise(Bytes bytes);

 private:
  Mmv(MmvData *data, bool owned) : data_(data), owned_(owned) {}

  void reserve(u32 buckets);
  void offer(MmvData::Slot offered);

  MmvData *data_ = nullptr;
  bool owned_ = false;
};

// Formula (4).
double mmv_estimate(const MmvData &data);
// Lumbroso's formula (3), which it amends.
double lumbroso_estimate(const MmvData &data);

}  // namespace llbeta
