#include "tools/daemon/messages/descriptor_set.h"

#include <fmt/core.h>
#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/dynamic_message.h>

#include <set>
#include <utility>

#include "parser/text/byte_reader.h"
#include "retex/error.h"
#include "tools/daemon/messages/message_facts.h"
#include "tools/daemon/messages/relations.h"

namespace retex::daemon {
namespace {

/// After the file's name, the entry of a `SentFile` that has the set's bytes. It is part of what a data folder stores.
constexpr std::string_view kBytesSuffix = "#descriptors";
constexpr std::size_t kMaxImportDepth = 100;

/// Google's own types come with most sets as imports, and would take names such as `value`.
bool isRelation(const pb::Descriptor& type) {
  return !type.options().map_entry() && !type.full_name().starts_with("google.") &&
         shapeOf(type) == MessageShape::Compound;
}

[[noreturn]] void failWithClash(const std::string& file, std::string_view relation, std::string_view one,
                                std::string_view other) {
  parser::failInFile(file, fmt::format("{} and {} would both be the relation '{}'; rename one", one, other, relation));
}

/// Builds the files of a set, each after its imports.
class PoolFiller final : pb::DescriptorPool::ErrorCollector {
 public:
  PoolFiller(const std::string& name, const pb::FileDescriptorSet& set, pb::DescriptorPool& pool)
      : name_(name), pool_(pool) {
    for (const pb::FileDescriptorProto& file : set.file()) given_.emplace(file.name(), &file);
  }

  const pb::FileDescriptor& build(const std::string& path, std::size_t depth = 0) {
    if (const pb::FileDescriptor* built = pool_.FindFileByName(path)) return *built;
    if (depth > kMaxImportDepth) {
      parser::failInFile(name_, fmt::format("the imports of {} form a cycle, or nest too deep", path));
    }
    pb::FileDescriptorProto standard;
    const pb::FileDescriptorProto& file = find(path, standard);
    for (const std::string& imported : file.dependency()) build(imported, depth + 1);
    const pb::FileDescriptor* built = pool_.BuildFileCollectingErrors(file, this);
    if (built == nullptr) parser::failInFile(name_, fault_);
    return *built;
  }

 private:
  /// The well-known types are always protobuf's own, so their fields are what `factsOf` takes them to be.
  const pb::FileDescriptorProto& find(const std::string& path, pb::FileDescriptorProto& standard) const {
    if (path.starts_with("google/protobuf/")) {
      if (const pb::FileDescriptor* own = pb::DescriptorPool::generated_pool()->FindFileByName(path)) {
        own->CopyTo(&standard);
        return standard;
      }
    }
    if (const auto found = given_.find(path); found != given_.end()) return *found->second;
    parser::failInFile(name_, fmt::format("the set lacks {}; make it with protoc --include_imports", path));
  }

  void AddError(const std::string& file, const std::string& element, const pb::Message* /*descriptor*/,
                ErrorLocation /*location*/, const std::string& message) override {
    if (fault_.empty()) fault_ = fmt::format("{}: {}: {}", file, element, message);
  }

  const std::string& name_;
  pb::DescriptorPool& pool_;
  std::map<std::string, const pb::FileDescriptorProto*> given_;
  std::string fault_;
};

void appendRelationTypes(const pb::Descriptor& type, std::vector<const pb::Descriptor*>& types) {
  if (isRelation(type)) types.push_back(&type);
  for (int at = 0; at < type.nested_type_count(); ++at) appendRelationTypes(*type.nested_type(at), types);
}

/// The types that are relations, then the others that their fields can hold.
std::vector<const pb::Descriptor*> buildTypes(const std::string& name, const std::string& bytes,
                                              pb::DescriptorPool& pool) {
  pb::FileDescriptorSet set;
  if (!set.ParseFromString(bytes) || set.file().empty()) {
    parser::failInFile(name, "this is not a FileDescriptorSet; make one with protoc --descriptor_set_out");
  }
  PoolFiller filler(name, set, pool);
  std::vector<const pb::Descriptor*> types;
  for (const pb::FileDescriptorProto& given : set.file()) {
    const pb::FileDescriptor& file = filler.build(given.name());
    for (int at = 0; at < file.message_type_count(); ++at) appendRelationTypes(*file.message_type(at), types);
  }
  std::set<const pb::Descriptor*> seen(types.begin(), types.end());
  for (std::size_t next = 0; next < types.size(); ++next) {
    for (int at = 0; at < types[next]->field_count(); ++at) {
      const pb::Descriptor* held = types[next]->field(at)->message_type();
      if (held != nullptr && seen.insert(held).second) types.push_back(held);
    }
  }
  return types;
}

std::string storedBytes(const SentFile& file) {
  const auto found = file.files->find(file.name + std::string(kBytesSuffix));
  if (found == file.files->end()) parser::failInFile(file.name, "the file was not loaded as a descriptor set");
  return found->second;
}

}  // namespace

class DescriptorSet::Pool {
 public:
  pb::DescriptorPool types;
  pb::DynamicMessageFactory messages;
};

DescriptorSet::DescriptorSet(std::string name, std::string bytes) : pool_(std::make_unique<Pool>()) {
  std::string rules;
  const auto declare = [&](const auto& owner) {
    const auto [known, added] = owners_.emplace(relationName(owner), owner.full_name());
    if (known->second != owner.full_name()) failWithClash(name, known->first, known->second, owner.full_name());
    if (added) rules += fmt::format("{}  # {}\n", declarationOf(owner), owner.full_name());
  };
  for (const pb::Descriptor* type : buildTypes(name, bytes, pool_->types)) {
    if (isRelation(*type)) declare(*type);
    for (int at = 0; at < type->field_count(); ++at) {
      if (type->field(at)->is_repeated()) declare(*type->field(at));
    }
  }
  const auto files = std::make_shared<Files>();
  files->emplace(name, std::move(rules));
  files->emplace(name + std::string(kBytesSuffix), std::move(bytes));
  file_ = {std::move(name), files};
}

DescriptorSet::DescriptorSet(const SentFile& file) : DescriptorSet(file.name, storedBytes(file)) { file_ = file; }

DescriptorSet::~DescriptorSet() = default;

void DescriptorSet::checkAgainst(const DescriptorSet& other) const {
  for (const auto& [relation, owner] : owners_) {
    const auto found = other.owners_.find(relation);
    if (found == other.owners_.end() || found->second == owner) continue;
    failWithClash(file_.name, relation, owner, fmt::format("{} of {}", found->second, other.file_.name));
  }
}

bool DescriptorSet::has(const std::string& type) const {
  const pb::Descriptor* found = pool_->types.FindMessageTypeByName(type);
  return found != nullptr && isRelation(*found);
}

std::vector<Fact> DescriptorSet::facts(const std::string& type, const std::string& encoded,
                                       std::size_t& valuesLeft) const {
  const pb::Message& prototype = *pool_->messages.GetPrototype(pool_->types.FindMessageTypeByName(type));
  const std::unique_ptr<pb::Message> message(prototype.New());
  if (!message->ParsePartialFromString(encoded)) throw Error("the bytes of the message are not a " + type);
  if (!message->IsInitialized()) {
    throw Error(fmt::format("the {} lacks required fields: {}", type, message->InitializationErrorString()));
  }
  message->DiscardUnknownFields();
  return factsOf(*message, valuesLeft);
}

}  // namespace retex::daemon
