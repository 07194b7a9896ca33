# Writes the source file OUTPUT, which defines what texts.h declares.
cmake_minimum_required(VERSION 3.25)
include(${EMBEDDING})

read_files(rdfs ${CMAKE_CURRENT_LIST_DIR} rdfs.rules)
read_files(owl_micro ${CMAKE_CURRENT_LIST_DIR} owl_micro.rules)
write_constants(parser/rule_sets/texts.h retex::parser::kRdfsRules rdfs retex::parser::kOwlMicroRules owl_micro)
