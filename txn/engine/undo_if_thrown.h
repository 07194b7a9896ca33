#pragma once

#include "rete/store/trail.h"

namespace retex::txn {

/// Leaves the trail open, unless `work` throws.
template <class Work>
void undoIfThrown(rete::Trail& trail, const Work& work) {
  try {
    work();
  } catch (...) {
    trail.undo();
    throw;
  }
}

}  // namespace retex::txn
