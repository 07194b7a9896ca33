#include "tools/wire/reports.h"

#include <fmt/core.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "tools/wire/facts.h"
#include "tools/wire/text.h"

namespace retex::wire {
namespace {

// Each enum lists its kinds in the order of its message's, so they convert by number.
static_assert(static_cast<int>(CallEvent::Kind::NeedsOutputs) == v1::CallEvent::Kind_MAX);
static_assert(static_cast<int>(Outline::Rule::Kind::Linear) == v1::Network::Rule::Kind_MAX);
static_assert(static_cast<int>(Outline::Node::Kind::Terminal) == v1::Network::Node::Kind_MAX);
static_assert(static_cast<int>(Explanation::Node::Kind::Withdrawal) == v1::WhyReply::Node::Kind_MAX);

template <class Kind, class Message>
Kind readKind(const Message& message) {
  const int number = message.kind();
  if (!Message::Kind_IsValid(number)) throw Error(fmt::format("unknown kind {} of {}", number, message.GetTypeName()));
  return static_cast<Kind>(number);
}

template <class Kind, class Message>
void writeKind(Kind kind, Message& message) {
  message.set_kind(static_cast<typename Message::Kind>(kind));
}

std::vector<std::size_t> readIndexes(const google::protobuf::RepeatedField<std::uint32_t>& indexes, std::size_t bound) {
  for (const std::uint32_t index : indexes) {
    if (index >= bound) throw Error(fmt::format("the network has a node with the bad index {}", index));
  }
  return {indexes.begin(), indexes.end()};
}

void writeNode(const Outline::Node& node, v1::Network::Node& message) {
  writeKind(node.kind, message);
  message.set_label(validText(node.label));
  for (const std::size_t parent : node.parents) message.add_parents(static_cast<std::uint32_t>(parent));
  for (const std::string& variable : node.key) message.add_key(validText(variable));
  for (const std::size_t rule : node.rules) message.add_rules(static_cast<std::uint32_t>(rule));
  message.set_stored(node.stored);
  message.set_transition(node.transition);
  message.set_starts(node.starts);
  for (const std::size_t reader : node.readers) message.add_readers(static_cast<std::uint32_t>(reader));
  message.set_file(validText(node.file));
  message.set_line(static_cast<std::uint32_t>(node.line));
  message.set_tokens(node.tokens);
  message.set_more_tokens(node.moreTokens);
  for (const std::string& token : node.sample) message.add_sample(validText(token));
}

}  // namespace

Diagnostic read(const v1::Diagnostic& message, Diagnostic::Severity severity) {
  return {severity,
          message.file(),
          message.line(),
          message.column(),
          message.message(),
          message.source_line(),
          {message.details().begin(), message.details().end()}};
}

CallEvent read(const v1::CallEvent& message) { return {readKind<CallEvent::Kind>(message), read(message.call())}; }

Outline read(const v1::Network& network) {
  Outline outline{.counted = network.counted()};
  for (const v1::Network::Declaration& declaration : network.declarations()) {
    outline.declarations.push_back({declaration.name(), declaration.external()});
    for (const v1::Network::Column& column : declaration.columns()) {
      outline.declarations.back().columns.push_back({column.name(), column.type(), column.output()});
    }
  }
  for (const v1::Network::Rule& rule : network.rules()) {
    outline.rules.push_back({.name = rule.name(),
                             .file = rule.file(),
                             .line = rule.line(),
                             .kind = readKind<Outline::Rule::Kind>(rule),
                             .key = {rule.key().begin(), rule.key().end()},
                             .text = rule.text(),
                             .backward = rule.backward()});
  }
  for (const v1::Network::Node& node : network.nodes()) {
    outline.nodes.push_back({.kind = readKind<Outline::Node::Kind>(node),
                             .label = node.label(),
                             .parents = readIndexes(node.parents(), outline.nodes.size()),
                             .key = {node.key().begin(), node.key().end()},
                             .rules = readIndexes(node.rules(), outline.rules.size()),
                             .stored = node.stored(),
                             .transition = node.transition(),
                             .starts = node.starts(),
                             .readers = readIndexes(node.readers(), network.nodes().size()),
                             .file = node.file(),
                             .line = node.line(),
                             .tokens = node.tokens(),
                             .moreTokens = node.more_tokens(),
                             .sample = {node.sample().begin(), node.sample().end()}});
  }
  return outline;
}

Columns read(const v1::Columns& message) {
  return {{message.names().begin(), message.names().end()}, readKind<Columns::Form>(message)};
}

void append(const v1::WhyReply& reply, Explanation& explanation) {
  explanation.holds = reply.holds();
  explanation.sentences.insert(explanation.sentences.end(), reply.sentences().begin(), reply.sentences().end());
  for (const v1::WhyReply::Node& message : reply.nodes()) {
    Explanation::Node node{.kind = readKind<Explanation::Node::Kind>(message),
                           .text = message.text(),
                           .note = message.note(),
                           .rule = message.rule(),
                           .file = message.file(),
                           .line = message.line(),
                           .children = {message.children().begin(), message.children().end()}};
    for (const auto& binding : message.bindings()) node.bindings.emplace_back(binding.variable(), binding.value());
    if (message.has_commit()) node.commit = message.commit();
    explanation.nodes.push_back(std::move(node));
  }
}

void checkWhole(const Explanation& explanation) {
  if (explanation.nodes.empty()) throw Error("the explanation is empty");
  for (const Explanation::Node& node : explanation.nodes) {
    for (const std::size_t child : node.children) {
      if (child >= explanation.nodes.size()) throw Error(fmt::format("the explanation has the bad index {}", child));
    }
  }
}

void write(const Diagnostic& diagnostic, v1::Diagnostic& message) {
  message.set_file(validText(diagnostic.file));
  message.set_line(static_cast<std::uint32_t>(diagnostic.line));
  message.set_column(static_cast<std::uint32_t>(diagnostic.column));
  message.set_message(validText(diagnostic.message));
  message.set_source_line(validText(diagnostic.sourceLine));
  for (const std::string& detail : diagnostic.details) message.add_details(validText(detail));
}

void write(const CallEvent& event, std::string key, v1::CallEvent& message) {
  writeKind(event.kind, message);
  write(event.call, std::move(key), *message.mutable_call());
}

void write(const Columns& columns, v1::Columns& message) {
  writeKind(columns.form, message);
  for (const std::string& name : columns.names) message.add_names(validText(name));
}

void write(const Outline& outline, v1::Network& network) {
  for (const Outline::Declaration& declaration : outline.declarations) {
    v1::Network::Declaration& message = *network.add_declarations();
    message.set_name(validText(declaration.name));
    message.set_external(declaration.external);
    for (const Outline::Column& column : declaration.columns) {
      v1::Network::Column& added = *message.add_columns();
      added.set_name(validText(column.name));
      added.set_type(column.type);
      added.set_output(column.output);
    }
  }
  for (const Outline::Rule& rule : outline.rules) {
    v1::Network::Rule& message = *network.add_rules();
    message.set_name(validText(rule.name));
    message.set_file(validText(rule.file));
    message.set_line(static_cast<std::uint32_t>(rule.line));
    writeKind(rule.kind, message);
    for (const std::string& variable : rule.key) message.add_key(validText(variable));
    message.set_text(validText(rule.text));
    message.set_backward(rule.backward);
  }
  for (const Outline::Node& node : outline.nodes) writeNode(node, *network.add_nodes());
  network.set_counted(outline.counted);
}

void write(const Explanation::Node& node, v1::WhyReply::Node& message) {
  writeKind(node.kind, message);
  message.set_text(validText(node.text));
  message.set_note(validText(node.note));
  message.set_rule(validText(node.rule));
  message.set_file(validText(node.file));
  message.set_line(static_cast<std::uint32_t>(node.line));
  for (const auto& [variable, value] : node.bindings) {
    v1::WhyReply::Binding& binding = *message.add_bindings();
    binding.set_variable(validText(variable));
    binding.set_value(validText(value));
  }
  if (node.commit) message.set_commit(*node.commit);
  for (const std::size_t child : node.children) message.add_children(static_cast<std::uint32_t>(child));
}

}  // namespace retex::wire
