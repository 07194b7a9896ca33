#include "parser/sparql/paths.h"

#include <algorithm>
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

  void addLink(Flow& flow, const std::string& from, const Path& path, const std::string& to) {
    stages_.prepareJoin(flow);
    std::vector<rete::Expr> triple{bind(flow, from), stages_.predicate(path.predicate.constant), bind(flow, to)};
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

  /// The distinct values of a known variable, or one empty row if there is no variable. The stage has no use's number,
  /// so all uses share what follows from it.
  Flow valuesOf(const Flow& flow, const std::string& variable) {
    const std::string stage = stages_.freshStage();
    const Binding* binding = flow.find(variable);
    stages_.conclude(flow, stage,
                     binding == nullptr ? std::vector<rete::Expr>() : std::vector{column(binding->column)});
    if (binding == nullptr) return Stages::read(stage, {});
    Flow values = Stages::read(stage, {stages_.freshColumn()});
    values.scope[variable] = {values.columns[0]};
    return values;
  }

  /// Concludes each subject and object that `variable` can be in the flow, in all `arity` columns of the stage.
  void concludeNodes(const Flow& flow, const std::string& variable, const std::string& stage, std::size_t arity) {
    const std::string other = stages_.freshColumn();
    for (const bool isSubject : {true, false}) {
      Flow nodes = flow;
      addLink(nodes, isSubject ? variable : other, {Path::Kind::Negated}, isSubject ? other : variable);
      stages_.conclude(nodes, stage, std::vector(arity, column(nodes.scope.at(variable).column)));
    }
  }

  /// Between two variables, a path of no steps matches only the nodes of the graph.
  void requireNode(Flow& flow, const std::string& from, const std::string& to) {
    const auto isNode = [&](const std::string& end) { return flow.find(end) != nullptr && flow.find(end)->isNode; };
    const std::string& known = flow.find(from) != nullptr ? from : to;
    if (flow.find(known) == nullptr || isNode(from) || isNode(to)) return;
    stages_.store(flow);
    const std::string nodes = stages_.freshStage();
    concludeNodes(valuesOf(flow, known), known, nodes, 1);
    flow.steps.push_back(rete::pattern(nodes, {bind(flow, known)}));
  }

  /// `*`, `+` and `?` give each pair of ends once. The pairs are found from the end that is known.
  void addRepeats(Flow& flow, const std::string& from, const Path& path, const std::string& to) {
    stages_.store(flow);
    const bool backwards = goesBackwards(flow, from, to);
    const std::string& start = backwards ? to : from;
    const std::string reached = stages_.freshStage();
    const auto concludeStep = [&](Flow before, const std::string& last) {
      const std::string next = stages_.freshColumn();
      add(before, backwards ? next : last, path.parts[0], backwards ? last : next);
      stages_.conclude(before, reached, {bind(before, start), bind(before, next)});
    };

    const Flow starts = valuesOf(flow, start);
    if (path.kind != Path::Kind::OneOrMore) {
      if (starts.columns.empty()) {
        concludeNodes(starts, start, reached, 2);
      } else {
        stages_.conclude(starts, reached, std::vector(2, column(starts.columns[0])));
      }
    }
    if (path.kind != Path::Kind::ZeroOrMore) concludeStep(starts, start);
    if (path.kind != Path::Kind::ZeroOrOne) {
      Flow pairs = Stages::read(reached, {stages_.freshColumn(), stages_.freshColumn()});
      const std::string last = pairs.columns[1];
      pairs.scope = {{start, {pairs.columns[0]}}, {last, {last}}};
      concludeStep(std::move(pairs), last);
    }
    flow.steps.push_back(rete::pattern(reached, {bind(flow, start), bind(flow, backwards ? from : to)}));
  }

  Stages& stages_;
};

}  // namespace

void addTriple(Stages& stages, Flow& flow, const Triple& triple) { PathLowering(stages).addTriple(flow, triple); }

}  // namespace retex::parser::sparql
