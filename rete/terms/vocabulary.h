#pragma once

#include <string_view>

namespace retex::rete {

constexpr std::string_view kRdfType = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
constexpr std::string_view kRdfNil = "http://www.w3.org/1999/02/22-rdf-syntax-ns#nil";
constexpr std::string_view kRdfFirst = "http://www.w3.org/1999/02/22-rdf-syntax-ns#first";
constexpr std::string_view kRdfRest = "http://www.w3.org/1999/02/22-rdf-syntax-ns#rest";

// The values of Linear Meld are compounds with these names. A list has all its items as arguments.
constexpr std::string_view kNodeName = "@";  ///< `@7` has an integer, and `@depot` a string.
constexpr std::string_view kListName = "[]";
constexpr std::string_view kArrayName = "#";
constexpr std::string_view kStructName = ":";

// The values of SNePSLOG.
constexpr std::string_view kNameDatatype = "urn:retex:name";  ///< Its literals are equal in any letter case.
constexpr std::string_view kFunctionName = "sneps:function";  ///< The function's name, then its arguments.
constexpr std::string_view kSetName = "sneps:set";            ///< Two or more members, in order.

constexpr std::string_view kUnboundName = "no value";  ///< Of the compound for an unbound variable of SPARQL.

}  // namespace retex::rete
