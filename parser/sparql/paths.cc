#include "parser/sparql/paths.h"

#include <algorithm>
#include <map>
#include <utility>

#include "rete/program/steps.h"

namespace retex::parser::sparql {
namespace {

bool mayBeEmpty(const Path& path) {
  if (path.kind == Path::Kind::ZeroOrOne || path.kind == Path::Kind::ZeroOrMore) return true;
  if (path.kind == Path::Kind::Alternative) return std::ranges::any_of(path.parts, mayBeEmpty);
  return !path.parts.empty() && std::ranges::all_of(path.parts, mayBeEmpty);
}

/// The ends of a path are variables of the query, and each is either certain or not known at all.
class PathLowering {
 public:
  explicit PathLowering(Stages& stages) : stages_(stages) {}

  void addTriple(Flow& flow, const Triple& triple) {
    for (const Node* node : {&triple.subject, &triple.path.predicate, &triple.object}) {
      const Binding* binding = flow.find(node->variable);
      if (binding != nullptr && !binding->certain) return addEitherWay(flow, triple, node->variable);
    }
    const std::string from = variableFor(flow, triple.subject);
    const std::string to = variableFor(flow, triple.object);
    const bool betweenVariables = !triple.subject.constant && !triple.object.constant;
    const bool mayStay = mayBeEmpty(triple.path);
    if (mayStay && betweenVariables) requireNode(flow, from, to);
    const auto wasNode = [&](const std::string& end) { return flow.find(end) != nullptr && flow.find(end)->isNode; };
    const bool areNodes = !mayStay || betweenVariables || wasNode(from) || wasNode(to);
    add(flow, from, triple.path, to);
    flow.scope.at(from).isNode = flow.scope.at(to).isNode = areNodes;
    if (triple.subject.constant) flow.scope.erase(from);
    if (triple.object.constant) flow.scope.erase(to);
  }

 private:
  /// Where the variable has a value, the triple must have that. Where it has none, the triple gives it one.
  void addEitherWay(Flow& flow, const Triple& triple, const std::string& variable) {
    stages_.store(flow);
    std::vector<Flow> cases(2, flow);
    const auto holder = flow.scope.contains(variable) ? &Flow::scope : &Flow::hints;
    Binding& bound = (cases[0].*holder).at(variable);
    bound.certain = true;
    Stages::test(cases[0], rete::sparql::kIsBound, {column(bound.column)});
    cases[1].vacant.push_back(bound.column);
    (cases[1].*holder).erase(variable);
    for (Flow& one : cases) addTriple(one, triple);
    flow = stages_.unite(flow, cases, true);
  }

  std::string variableFor(Flow& flow, const Node& node) {
    if (!node.constant) return node.variable;
    std::string parameter = stages_.parameter(node.constant);
    flow.scope[parameter] = {parameter};
    return parameter;
  }

  /// Brings the variable into scope.
  rete::Expr bind(Flow& flow, const std::string& variable) {
    const Binding* known = flow.find(variable);
    const Binding binding = known != nullptr ? *known : Binding{flow.columns.emplace_back(stages_.freshColumn())};
    return column(flow.scope.try_emplace(variable, binding).first->second.column);
  }

  void add(Flow& flow, const std::string& from, const Path& path, const std::string& to) {
    switch (path.kind) {
      case Path::Kind::Link:
      case Path::Kind::Negated:
        return addLink(flow, from, path, to);
      case Path::Kind::Inverse:
        return add(flow, to, path.parts[0], from);
      case Path::Kind::Sequence:
        return addSequence(flow, from, path.parts, to);
      case Path::Kind::Alternative: {
        stages_.store(flow);
        std::vector<Flow> branches;
        for (const Path& part : path.parts) add(branches.emplace_back(flow), from, part, to);
        flow = stages_.unite(flow, branches, false);
        return;
      }
      default:
        return addRepeats(flow, from, path, to);
    }
  }

  /// The same each time, since the step of a repeat is written into several rules.
  rete::Expr predicateOf(const Path& link) {
    if (!link.predicate.constant) return {};
    if (!predicates_.contains(&link)) predicates_[&link] = stages_.predicate(link.predicate.constant);
    return predicates_[&link];
  }

  /// Appends those of the path's predicates that are parameters.
  void appendParameters(const Path& path, std::vector<std::string>& parameters) {
    if (const rete::Expr predicate = predicateOf(path); predicate.isVariable())
      parameters.push_back(predicate.variable);
    for (const Path& part : path.parts) appendParameters(part, parameters);
  }

  void addLink(Flow& flow, const std::string& from, const Path& path, const std::string& to) {
    stages_.prepareJoin(flow);
    std::vector<rete::Expr> triple{bind(flow, from), predicateOf(path), bind(flow, to)};
    if (path.kind == Path::Kind::Negated) {
      triple[1] = column(flow.columns.emplace_back(stages_.freshColumn()));
    } else if (!path.predicate.constant) {
      triple[1] = bind(flow, path.predicate.variable);
    }
    flow.steps.push_back(rete::pattern({}, triple));
    if (!path.excluded.empty()) {
      std::vector<rete::Expr> inputs{triple[1]};
      for (const Term predicate : path.excluded) inputs.push_back(rete::Expr::constant(predicate));
      Stages::test(flow, rete::sparql::kNoneOf, std::move(inputs));
    }
    Stages::test(flow, rete::sparql::kIsTriple, std::move(triple));
  }

  /// A search from a constant meets each node once. One from a variable's values may meet it once for each.
  static bool goesBackwards(const Flow& flow, const std::string& from, const std::string& to) {
    const auto merit = [&](const std::string& end) {
      const Binding* binding = flow.find(end);
      return binding == nullptr ? 0 : (Stages::isParameter(binding->column) ? 2 : 1);
    };
    return merit(to) > merit(from);
  }

  void addSequence(Flow& flow, const std::string& from, const std::vector<Path>& parts, const std::string& to) {
    std::vector<std::string> stops{from};
    while (stops.size() < parts.size()) stops.push_back(stages_.freshColumn());
    stops.push_back(to);
    const bool backwards = flow.find(from) == nullptr && flow.find(to) != nullptr;
    for (std::size_t done = 0; done < parts.size(); ++done) {
      const std::size_t at = backwards ? parts.size() - 1 - done : done;
      add(flow, stops[at], parts[at], stops[at + 1]);
    }
    for (std::size_t at = 1; at < parts.size(); ++at) flow.scope.erase(stops[at]);
  }

  static std::vector<rete::Expr> rowOf(const std::vector<std::string>& first, const std::vector<rete::Expr>& rest) {
    std::vector<rete::Expr> row = rete::variableExprs(first);
    row.insert(row.end(), rest.begin(), rest.end());
    return row;
  }

  /// The distinct values of the `carried` parameters, and of the variable if it is known. The stage has no use's
  /// number, so all uses share what follows from it.
  Flow valuesOf(const Flow& flow, const std::string& variable, std::vector<std::string> carried) {
    const std::string stage = stages_.freshStage();
    std::vector<rete::Expr> row = rete::variableExprs(carried);
    Scope scope;
    if (const Binding* binding = flow.find(variable)) {
      row.push_back(column(binding->column));
      scope[variable] = {carried.emplace_back(stages_.freshColumn())};
    }
    stages_.conclude(flow, stage, std::move(row));
    Flow values = Stages::read(stage, std::move(carried));
    values.scope = std::move(scope);
    return values;
  }

  /// Concludes each subject and object that `variable` can be in the flow, in `copies` columns after the `carried`.
  void concludeNodes(const Flow& flow, const std::string& variable, const std::string& stage,
                     const std::vector<std::string>& carried, std::size_t copies) {
    const std::string other = stages_.freshColumn();
    for (const bool isSubject : {true, false}) {
      Flow nodes = flow;
      addLink(nodes, isSubject ? variable : other, {Path::Kind::Negated}, isSubject ? other : variable);
      stages_.conclude(nodes, stage, rowOf(carried, std::vector(copies, bind(nodes, variable))));
    }
  }

  /// Between two variables, a path of no steps matches only the nodes of the graph.
  void requireNode(Flow& flow, const std::string& from, const std::string& to) {
    const auto isNode = [&](const std::string& end) { return flow.find(end) != nullptr && flow.find(end)->isNode; };
    const std::string& known = flow.find(from) != nullptr ? from : to;
    if (flow.find(known) == nullptr || isNode(from) || isNode(to)) return;
    stages_.store(flow);
    const std::string nodes = stages_.freshStage();
    concludeNodes(valuesOf(flow, known, {}), known, nodes, {}, 1);
    flow.steps.push_back(rete::pattern(nodes, {bind(flow, known)}));
  }

  /// `*`, `+` and `?` give each pair of ends once. The pairs are found from the end that is known.
  void addRepeats(Flow& flow, const std::string& from, const Path& path, const std::string& to) {
    stages_.store(flow);
    const bool backwards = goesBackwards(flow, from, to);
    const std::string& start = backwards ? to : from;
    const std::string reached = stages_.freshStage();
    std::vector<std::string> carried;
    appendParameters(path, carried);
    const auto concludeStep = [&](Flow before, const std::string& last) {
      const std::string next = stages_.freshColumn();
      add(before, backwards ? next : last, path.parts[0], backwards ? last : next);
      stages_.conclude(before, reached, rowOf(carried, {bind(before, start), bind(before, next)}));
    };

    Flow starts = valuesOf(flow, start, carried);
    if (path.kind != Path::Kind::OneOrMore) {
      if (starts.scope.empty()) {
        concludeNodes(starts, start, reached, carried, 2);
      } else {
        stages_.conclude(starts, reached, rowOf(carried, std::vector(2, bind(starts, start))));
      }
    }
    if (path.kind != Path::Kind::ZeroOrMore) concludeStep(starts, start);
    if (path.kind != Path::Kind::ZeroOrOne) {
      std::vector<std::string> columns = carried;
      const std::string first = columns.emplace_back(stages_.freshColumn());
      const std::string last = columns.emplace_back(stages_.freshColumn());
      Flow pairs = Stages::read(reached, std::move(columns));
      pairs.scope = {{start, {first}}, {last, {last}}};
      concludeStep(std::move(pairs), last);
    }
    flow.steps.push_back(
        rete::pattern(reached, rowOf(carried, {bind(flow, start), bind(flow, backwards ? from : to)})));
  }

  Stages& stages_;
  std::map<const Path*, rete::Expr> predicates_;
};

}  // namespace

void addTriple(Stages& stages, Flow& flow, const Triple& triple) { PathLowering(stages).addTriple(flow, triple); }

}  // namespace retex::parser::sparql
