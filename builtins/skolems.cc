#include <fmt/format.h>

#include <boost/uuid/detail/sha1.hpp>
#include <string>
#include <string_view>

#include "builtins/topics.h"

namespace retex::builtins {
namespace {

using rete::Term;
using rete::TermKind;
using rete::Terms;
using rete::Tuple;

/// Hashes values, never ids or spellings, so a label is the same in every run.
class Fingerprint {
 public:
  void add(std::string_view text) {
    // With its length, so that no two sequences of texts give the same bytes.
    const fmt::format_int length(text.size());
    sha1_.process_bytes(length.data(), length.size());
    sha1_.process_byte(':');
    sha1_.process_bytes(text.data(), text.size());
  }

  void add(const Terms& terms, Tuple values) {
    add(std::to_string(values.size()));
    for (const Term value : values) add(terms, value.withSpelling(0));
  }

  /// The first 128 bits, in hexadecimal.
  std::string finish() {
    boost::uuids::detail::sha1::digest_type words{};
    sha1_.get_digest(words);
    return fmt::format("{:08x}{:08x}{:08x}{:08x}", words[0], words[1], words[2], words[3]);
  }

 private:
  void add(const Terms& terms, Term value) {
    const TermKind kind = terms.kind(value);
    if (kind == TermKind::Compound) {
      add("compound");
      add(terms.text(terms.compoundName(value)));
      add(terms, terms.arguments(value));
    } else if (kind == TermKind::Iri || kind == TermKind::Blank) {
      add(kind == TermKind::Iri ? "iri" : "blank");
      add(terms.text(value));
    } else {
      add("literal");
      add(terms.lexicalForm(value));
      add(terms.datatype(value));
      add(terms.language(value));
    }
  }

  boost::uuids::detail::sha1 sha1_;
};

/// `family` keeps the nodes of one builtin apart from those of another.
auto skolem(std::string_view family) {
  return [family](Terms& terms, Tuple inputs) {
    Fingerprint fingerprint;
    fingerprint.add(family);
    fingerprint.add(terms, inputs);
    return terms.blank("sk" + fingerprint.finish());
  };
}

}  // namespace

void addSkolems(rete::Functors& functors) {
  functors["makeSkolem"] = function(1, rete::Functor::kUnlimited, skolem("skolem"));
  functors["makeInstance"] = function(3, 4, skolem("instance"));
}

}  // namespace retex::builtins
