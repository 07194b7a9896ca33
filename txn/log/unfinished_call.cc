#include "txn/log/unfinished_call.h"

#include "txn/log/format.h"
#include "txn/log/term_codec.h"

namespace retex::txn {

std::string UnfinishedCall::encode() const {
  rete::Terms terms;
  TermWriter out(terms);
  out.number((async ? format::kAsync : 0) | (open ? format::kOpen : 0));
  out.number(call.id);
  out.text(call.name);
  for (const std::vector<Value>* values : {&call.inputs, &call.outputs}) {
    out.number(values->size());
    for (const Value& value : *values) out.term(terms.intern(value));
  }
  out.number(followers.size());
  for (const std::uint64_t follower : followers) out.number(follower);
  return out.take();
}

UnfinishedCall UnfinishedCall::decode(std::string_view bytes) {
  rete::Terms terms;
  TermCursor in(terms, bytes);
  const std::uint64_t flags = in.number();
  UnfinishedCall unfinished{
      {in.number(), std::string(in.text())}, (flags & format::kAsync) != 0, (flags & format::kOpen) != 0};
  for (std::vector<Value>* values : {&unfinished.call.inputs, &unfinished.call.outputs}) {
    for (const Term term : in.tuple()) values->push_back(terms.toValue(term));
  }
  unfinished.followers.resize(in.count());
  for (std::uint64_t& follower : unfinished.followers) follower = in.number();
  return unfinished;
}

}  // namespace retex::txn
