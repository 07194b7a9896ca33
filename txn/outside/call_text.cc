#include "txn/outside/call_text.h"

#include <exception>

namespace retex::txn {

std::string currentCause() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an unknown exception";
  }
}

std::string withoutStop(const Call& call) {
  std::string text = call.toString();
  text.pop_back();
  return text;
}

}  // namespace retex::txn
