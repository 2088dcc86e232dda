#include "core/window/sketch_queue.hpp"

#include <new>

#include "core/storage/encoding.hpp"

namespace llbeta {

void SketchQueue::push(Bytes stored) {
  merge_stored(newer_union_, stored);
  auto *node = new (allocate(sizeof(Node) + stored.size)) Node{newest_, nullptr, {}, stored.size};
  std::memcpy(reinterpret_cast<u8 *>(node + 1), stored.data, stored.size);
  (newest_ != nullptr ? newest_->newer : oldest_) = node;
  newest_ = node;
}

void SketchQueue::pop() {
  Node *node = oldest_;
  if (node == nullptr) {
    return;
  }
  oldest_ = node->newer;
  (oldest_ != nullptr ? oldest_->older : newest_) = nullptr;
  node->checkpoint.release();
  deallocate(node);
  if (older_count_ > 0) {
    --older_count_;
  } else {
    make_all_older();
  }
}

void SketchQueue::make_all_older() {
  newer_union_.release();
  Sketch running;
  size_t since_checkpoint = 0;
  for (Node *node = newest_; node != nullptr; node = node->older) {
    check_interrupts();
    merge_stored(running, node->stored());
    since_checkpoint += sizeof(Node) + node->size;
    if (2 * since_checkpoint >= running->byte_size()) {
      node->checkpoint = Sketch::copy_of(*running);
      since_checkpoint = 0;
    }
    ++older_count_;
  }
  running.release();
}

Sketch SketchQueue::union_of_all() const {
  const Node *stop = oldest_;
  size_t passed = 0;
  for (; passed < older_count_ && !stop->checkpoint; ++passed) {
    stop = stop->newer;
  }
  Sketch result;
  if (passed < older_count_) {
    result.merge(*stop->checkpoint);
  }
  if (newer_union_) {
    result.merge(*newer_union_);
  }
  for (const Node *node = oldest_; node != stop; node = node->newer) {
    merge_stored(result, node->stored());
  }
  return result;
}

}  // namespace llbeta
