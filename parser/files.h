#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "rete/program/schema.h"
#include "rete/terms/terms.h"
#include "retex/batch.h"

namespace retex::parser {

enum class FileKind { Rules, Data };

/// With its dot, in lower case, and without a `.gz` after it.
std::string endingOf(const std::string& path);
/// By the file's ending, in any letter case. Throws `Error` for an ending that Retex does not read.
FileKind fileKind(const std::string& path, const Files* files = nullptr);
/// Whether the name ends as a rule file does: of any language, or of one.
bool isRuleFile(const std::string& path);
bool isMeldFile(const std::string& path);
bool isDynaFile(const std::string& path);
bool isSnepslogFile(const std::string& path);

/// A rule file of any language and all that it includes, ready to be sent. Its name is that of the file, without its
/// folder. Throws `Error` for bad syntax.
SentFile bundleRuleFile(const std::string& path);

/// Takes a fact that fits its declaration. An empty `relation` means a triple.
using FactSink = std::function<void(std::string_view relation, rete::Tuple arguments)>;

/// Streams the facts of an RDF, `.facts`, CSV or TSV file. Throws `Error` at the first fault.
/// With `files`, it never looks at the disk.
void readDataFile(rete::Terms& terms, const rete::Schema& schema, const std::string& path, const FactSink& sink,
                  const Files* files = nullptr);

}  // namespace retex::parser
