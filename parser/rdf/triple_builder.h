#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstddef>
#include <exception>
#include <string>
#include <string_view>

#include "parser/files.h"

namespace retex::parser {

/// Makes the terms and the triples of one RDF file, and carries exceptions around the C library that reads it.
class TripleBuilder {
 public:
  TripleBuilder(rete::Terms& terms, const FactSink& sink) : terms_(terms), sink_(sink) {}

  rete::Term iri(std::string_view iri) { return terms_.iri(iri); }
  /// The language, the datatype or both are empty.
  rete::Term literal(std::string_view text, std::string_view language, std::string_view datatype);
  /// A blank node of this file alone. It keeps its label unless that is in use, and then gets a suffix.
  rete::Term labelledBlank(std::string_view label);
  /// One that the file writes with no label. `number` tells it from the others.
  rete::Term anonymousBlank(std::string_view number);
  void add(rete::Term subject, rete::Term predicate, rete::Term object);

  /// For callbacks from C. Runs `action` and keeps what it throws. After that, it runs nothing.
  template <typename Action>
  void guard(const Action& action) noexcept {
    if (failure_) return;
    try {
      action();
    } catch (...) {
      failure_ = std::current_exception();
    }
  }
  [[nodiscard]] bool failed() const { return static_cast<bool>(failure_); }
  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  using Blanks = boost::unordered_flat_map<std::string, rete::Term>;

  rete::Term blank(Blanks& known, const std::string& label);

  rete::Terms& terms_;
  const FactSink& sink_;
  Blanks labelled_;
  Blanks anonymous_;
  std::size_t suffix_ = 2;  ///< The last that was free. It is likely to be free for the file's other labels.
  std::exception_ptr failure_;
};

}  // namespace retex::parser
