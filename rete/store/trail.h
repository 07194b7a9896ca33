#pragma once

#include <vector>

namespace retex::rete {

/// The undo trail of the open commit. Each part of the engine remembers what it overwrites, in the form that is
/// cheapest for it, and the trail ends the commit for all of them together.
class Trail {
 public:
  class Part {
   public:
    /// Forgets the earlier state.
    virtual void keep() = 0;
    /// Returns to the earlier state from any point at which an exception may have stopped the commit.
    virtual void undo() = 0;

   protected:
    ~Part() = default;
  };

  /// A part may rely on those added before it: they are ended after it.
  void add(Part& part) { parts_.insert(parts_.begin(), &part); }

  void keep() {
    for (Part* part : parts_) part->keep();
  }
  void undo() {
    for (Part* part : parts_) part->undo();
  }

 private:
  std::vector<Part*> parts_;
};

}  // namespace retex::rete
