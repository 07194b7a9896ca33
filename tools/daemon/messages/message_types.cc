#include "tools/daemon/messages/message_types.h"

#include <fmt/core.h>

#include <iterator>
#include <utility>

#include "parser/text/characters.h"
#include "retex/error.h"
#include "tools/wire/descriptor_file.h"

namespace retex::daemon {

void MessageTypes::add(std::shared_ptr<const DescriptorSet> set) {
  const std::string name = set->file().name;
  sets_[name] = std::move(set);
}

void MessageTypes::follow(const std::vector<SentFile>& files) {
  MessageTypes next;
  for (const SentFile& file : files) {
    if (!wire::isDescriptorFile(file.name)) continue;
    const auto known = sets_.find(file.name);
    const bool unchanged = known != sets_.end() && known->second->file().files == file.files;
    next.add(unchanged ? known->second : std::make_shared<DescriptorSet>(file));
  }
  *this = std::move(next);
}

void MessageTypes::checkClashes() const {
  for (auto one = sets_.begin(); one != sets_.end(); ++one) {
    for (auto other = std::next(one); other != sets_.end(); ++other) one->second->checkAgainst(*other->second);
  }
}

std::vector<Fact> MessageTypes::facts(std::string_view typeUrl, const std::string& encoded,
                                      std::size_t& valuesLeft) const {
  const std::string type(typeUrl.substr(typeUrl.rfind('/') + 1));
  for (const auto& [name, set] : sets_) {
    if (set->has(type)) return set->facts(type, encoded, valuesLeft);
  }
  throw Error(fmt::format("no loaded descriptor set makes the message type {} a relation", parser::inQuotes(type)));
}

MessageTypes MessageTypesCache::typesOf(const std::shared_ptr<const std::vector<SentFile>>& files) {
  const std::lock_guard lock(mutex_);
  if (files != files_) {
    types_.follow(*files);
    files_ = files;
  }
  return types_;
}

}  // namespace retex::daemon
