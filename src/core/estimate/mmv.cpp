#include "core/estimate/mmv.hpp"

#include "core/sketch/token.hpp"

namespace llbeta {
namespace {

using Slot = MmvData::Slot;
__extension__ using Sum = unsigned __int128;

// A minimum is the bits of a float in (0, 1), which order as the floats do. Zero marks no minimum.
// A float keeps its 24 bits however small the fraction gets, so huge counts lose nothing.
constexpr u32 kSmallestMinimum = u32{127 - 64} << 23;
constexpr u32 kLargestMinimum = (u32{127} << 23) - 1;
constexpr u8 kSerialVersion = 0xC1;
constexpr size_t kSerialHeader = 6;

u32 minimum_of(Word word, u32 precision) {
  // The middle of the interval that the bits above the bucket's name, so never zero.
  const u64 middle = (word >> precision << 1 | 1) << (precision - 2);
  const float fraction = static_cast<float>(static_cast<std::int64_t>(middle)) * 0x1p-63F;
  return std::min(load<u32>(&fraction), kLargestMinimum);
}

u64 in_sum_units(u32 minimum) { return static_cast<u64>(load<float>(&minimum) * 0x1p64F); }

Slot *slots(MmvData &data) { return reinterpret_cast<Slot *>(&data + 1); }
u32 *minima(MmvData &data) { return reinterpret_cast<u32 *>(&data + 1); }
u32 buckets_that_fit(u32 slot_count) { return slot_count * 3 / 4; }

template <typename Visit>
void for_each_bucket(const MmvData &data, Visit visit) {
  const bool is_array = data.slot_count == 0;
  const auto *words = reinterpret_cast<const u32 *>(&data + 1);
  for (size_t i = 0; i < (is_array ? data.bucket_count() : data.slot_count); ++i) {
    check_interrupts_at(i);
    const Slot slot =
        is_array ? Slot{static_cast<u32>(i), words[i]} : Slot{words[2 * i], words[2 * i + 1]};
    if (slot.minimum != 0) {
      visit(slot);
    }
  }
}

// The bucket's minimum, or the free place where it belongs.
u32 &place_of(MmvData &data, u32 bucket) {
  if (data.slot_count == 0) {
    return minima(data)[bucket];
  }
  u32 slot = home_slot(bucket, data.slot_count);
  while (slots(data)[slot].minimum != 0 && slots(data)[slot].bucket != bucket) {
    slot = slot + 1 == data.slot_count ? 0 : slot + 1;
  }
  slots(data)[slot].bucket = bucket;
  return slots(data)[slot].minimum;
}

double sum_of_minima(const MmvData &data) {
  return static_cast<double>(data.bucket_count() - data.used_buckets + data.sum_high) +
         static_cast<double>(data.sum_low) * 0x1p-64;
}

bool serialises_as_array(u32 used_buckets, u32 bucket_count) {
  return used_buckets > bucket_count / 2;
}

[[noreturn]] void fail_state(const char *fault) {
  fail(Fault::malformed_bytes, nullptr, "invalid MMV state: %s", fault);
}

}  // namespace

Mmv Mmv::empty(int precision, u32 expected_buckets) {
  check_precision(precision);
  MmvData header{0, 0, 0, static_cast<u32>(precision), 0, 0};
  const size_t array_size = header.byte_size();
  for (size_t bytes = 128; bytes < array_size && header.slot_count == 0; bytes *= 2) {
    const auto slot_count = static_cast<u32>((bytes - sizeof header) / sizeof(Slot));
    header.slot_count = buckets_that_fit(slot_count) >= expected_buckets ? slot_count : 0;
  }
  return adopt(static_cast<MmvData *>(
      std::memcpy(allocate_zeroed<u8>(header.byte_size()), &header, sizeof header)));
}

Mmv Mmv::copy_of(const MmvData &data) {
  return adopt(
      static_cast<MmvData *>(std::memcpy(allocate(data.byte_size()), &data, data.byte_size())));
}

void Mmv::reserve(u32 buckets) {
  if (data_->slot_count == 0 || buckets <= buckets_that_fit(data_->slot_count)) {
    return;
  }
  Mmv larger = empty(static_cast<int>(data_->precision), buckets);
  for_each_bucket(*data_, [&](Slot slot) { larger.offer(slot); });
  if (owned_) {
    deallocate(data_);
  }
  *this = larger;
}

// There is room for one more bucket.
void Mmv::offer(Slot offered) {
  u32 &kept = place_of(*data_, offered.bucket);
  if (kept != 0 && kept <= offered.minimum) {
    return;
  }
  const Sum sum = (Sum{data_->sum_high} << 64 | data_->sum_low) - in_sum_units(kept) +
                  in_sum_units(offered.minimum);
  data_->sum_low = static_cast<u64>(sum);
  data_->sum_high = static_cast<u64>(sum >> 64);
  data_->used_buckets += static_cast<u32>(kept == 0);
  kept = offered.minimum;
}

void Mmv::add(Word word) {
  reserve(data_->used_buckets + 1);
  const u32 precision = data_->precision;
  offer(
      {static_cast<u32>(low_bits(word, static_cast<int>(precision))), minimum_of(word, precision)});
}

void Mmv::merge(const MmvData &other) {
  if (data_ != &other) {
    reserve(data_->used_buckets + other.used_buckets);
    for_each_bucket(other, [&](Slot slot) { offer(slot); });
  }
}

Bytes Mmv::serialise() const {
  const bool as_array = serialises_as_array(data_->used_buckets, data_->bucket_count());
  const size_t size = kSerialHeader + (as_array ? data_->bucket_count() * sizeof(u32)
                                                : data_->used_buckets * sizeof(Slot));
  u8 *bytes = allocate_zeroed<u8>(size);
  bytes[0] = kSerialVersion;
  bytes[1] = static_cast<u8>(data_->precision);
  store<u32>(bytes + 2, data_->used_buckets);
  size_t written = 0;
  for_each_bucket(*data_, [&](Slot slot) {
    if (as_array) {
      store(bytes + kSerialHeader + slot.bucket * sizeof(u32), slot.minimum);
    } else {
      store(bytes + kSerialHeader + written++ * sizeof(Slot), slot);
    }
  });
  return {bytes, size};
}

Mmv Mmv::deserialise(Bytes bytes) {
  if (bytes.size < kSerialHeader || bytes[0] != kSerialVersion || bytes[1] < kMinPrecision ||
      bytes[1] > kMaxPrecision) {
    fail_state("its header is cut or unknown");
  }
  const u32 bucket_count = u32{1} << bytes[1];
  const u32 used = load<u32>(bytes.data + 2);
  const bool as_array = serialises_as_array(used, bucket_count);
  const u32 entries = as_array ? bucket_count : used;
  const size_t entry_size = as_array ? sizeof(u32) : sizeof(Slot);
  if (bytes.size != kSerialHeader + entries * entry_size) {
    fail_state("its length does not match its header");
  }
  Mmv state = empty(bytes[1], entries);
  for (u32 entry = 0; entry < entries; ++entry) {
    check_interrupts_at(entry);
    const u8 *at = bytes.data + kSerialHeader + entry * entry_size;
    const Slot slot = as_array ? Slot{entry, load<u32>(at)} : load<Slot>(at);
    if (slot.minimum == 0) {
      continue;
    }
    if (slot.bucket >= bucket_count || slot.minimum < kSmallestMinimum ||
        slot.minimum > kLargestMinimum) {
      fail_state("a bucket or its minimum is out of range");
    }
    state.offer(slot);
  }
  if (state.data_->used_buckets != used) {
    fail_state("its buckets do not match its header");
  }
  return state;
}

double mmv_estimate(const MmvData &data) {
  return static_cast<double>(data.bucket_count()) * data.used_buckets / sum_of_minima(data);
}

double lumbroso_estimate(const MmvData &data) {
  const double m = data.bucket_count();
  return m * (m - 1) / sum_of_minima(data);
}

}  // namespace llbeta
