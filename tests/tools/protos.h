#pragma once

#include <gmock/gmock.h>
#include <google/protobuf/compiler/parser.h>
#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/dynamic_message.h>
#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/text_format.h>

#include <string>

#include "retex/error.h"

namespace retex::test {

inline auto failsWith(const std::string& text) { return testing::ThrowsMessage<Error>(testing::HasSubstr(text)); }

template <class Message>
Message fromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

/// One `.proto` file, which may import the well-known types.
class ProtoFile {
 public:
  explicit ProtoFile(const std::string& source) {
    google::protobuf::io::ArrayInputStream input(source.data(), static_cast<int>(source.size()));
    google::protobuf::io::Tokenizer tokens(&input, nullptr);
    google::protobuf::FileDescriptorProto& file = *set_.add_file();
    EXPECT_TRUE(google::protobuf::compiler::Parser().Parse(&tokens, &file)) << source;
    file.set_name("test.proto");
  }

  /// As protoc writes it without `--include_imports`.
  [[nodiscard]] std::string descriptorSet() const { return set_.SerializeAsString(); }

  /// A message in protobuf's text format, serialized.
  [[nodiscard]] std::string encode(const std::string& type, const std::string& text) const {
    google::protobuf::DescriptorPool pool(google::protobuf::DescriptorPool::generated_pool());
    pool.BuildFile(set_.file(0));
    google::protobuf::DynamicMessageFactory factory;
    const std::unique_ptr<google::protobuf::Message> message(
        factory.GetPrototype(pool.FindMessageTypeByName(type))->New());
    EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, message.get())) << text;
    return message->SerializeAsString();
  }

 private:
  google::protobuf::FileDescriptorSet set_;
};

}  // namespace retex::test
