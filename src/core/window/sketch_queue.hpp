// The union of a sliding run of stored sketches, at a cost that does not grow with the run.
//
// A maximum cannot be undone, so this is a queue of two stacks. The newer sketches share one
// running union. The older ones carry checkpoints: the union from that sketch to the end of the
// older stack.
//
// A sketch whose registers take at most five times its stored size is unpacked once, as it enters,
// and later becomes its own checkpoint in place. So a run of them allocates one block and frees one
// at each step, and touches no new memory. Any other stays as it is stored, and a checkpoint is
// made only after half its size in those.
#pragma once

#include "core/sketch/sketch.hpp"

namespace llbeta {

class SketchQueue {
 public:
  bool empty() const { return oldest_ == nullptr; }
  // Copies the bytes.
  void push(Bytes stored);
  // Drops the oldest.
  void pop();
  // Allocates the result, which is null for an empty queue.
  Sketch union_of_all() const;

 private:
  struct Node {
    Node *older;
    Node *newer;
    // Of an older node, its checkpoint, if any. Of a newer one, its own registers, if unpacked.
    Sketch sketch;
    size_t size;  // of the stored bytes that follow; 0 if they were unpacked

    Bytes stored() const { return Bytes::of(this + 1, size); }
  };

  void make_all_older();

  Node *oldest_ = nullptr;
  Node *newest_ = nullptr;
  size_t older_count_ = 0;
  Sketch newer_union_;
};

}  // namespace llbeta
