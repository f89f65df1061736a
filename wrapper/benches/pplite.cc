// Times the operations of the kernel's benchmark on an installed PPLite, by the same rules and in the same format.
// It reads what `kernel dump` prints, and takes SECONDS and FILTER. PPLite has no positive post-flow.
#include <pplite/pplite.hh>

#include <algorithm>
#include <ctime>
#include <iostream>
#include <string>
#include <vector>

using namespace pplite;

namespace {

const int batches = 5;

// A block is a count, and then for each row its kind, its constant or divisor, and its coefficients.
template <typename Row, typename Make> std::vector<Row> read_block(dim_type dimension, Make make) {
  size_t count;
  std::cin >> count;
  std::vector<Row> rows;
  while (rows.size() < count) {
    std::string kind, first, word;
    std::cin >> kind >> first;
    Linear_Expr expr(dimension);
    for (dim_type variable = 0; variable < dimension && std::cin >> word; ++variable) expr.set(variable, Integer(word));
    rows.push_back(make(kind, expr, Integer(first)));
  }
  return rows;
}

Cons read_constraints(dim_type dimension) {
  return read_block<Con>(dimension, [](const std::string &kind, const Linear_Expr &expr, const Integer &constant) {
    auto inequality = kind == "Greater" ? Con::STRICT_INEQUALITY : Con::NONSTRICT_INEQUALITY;
    return Con(expr, constant, kind == "Equal" ? Con::EQUALITY : inequality);
  });
}

Gens read_generators(dim_type dimension) {
  return read_block<Gen>(dimension, [](const std::string &kind, const Linear_Expr &expr, const Integer &divisor) {
    auto place = kind == "Point" ? Gen::POINT : Gen::CLOSURE_POINT;
    return Gen(kind == "Line" ? Gen::LINE : kind == "Ray" ? Gen::RAY : place, expr, divisor);
  });
}

Poly converted(dim_type dimension, const Cons &rows) {
  Poly set(dimension, Topol::NNC);
  set.add_cons(rows);
  set.minimize();
  return set;
}

size_t described(const Poly &set) {
  set.minimize();
  return !set.is_empty();
}

size_t exact_hull(Poly set, const Poly &other) { return set.join_assign_if_exact(other) ? described(set) : 0; }

struct Operands {
  dim_type dimension;
  Cons constraints = read_constraints(dimension);
  Gens generators = read_generators(dimension);
  Poly first = converted(dimension, constraints);
  Poly second = converted(dimension, read_constraints(dimension));
  Cons second_rows = second.copy_cons();
  Con cut = read_constraints(dimension).at(0);
  Poly inside = first;
  Poly outside = inside.split(cut);
};

// A split keeps the part that satisfies the constraint, and returns the rest.
size_t difference(const Operands &o) {
  Poly rest = o.first;
  size_t pieces = 0;
  auto keep = [&](const Con &side) { pieces += !rest.split(side).is_empty(); };
  for (const Con &row : o.second_rows) {
    if (!row.is_equality()) {
      keep(row);
      continue;
    }
    keep(Con(row.linear_expr(), row.inhomo_term(), Con::NONSTRICT_INEQUALITY));
    keep(Con(-row.linear_expr(), -row.inhomo_term(), Con::NONSTRICT_INEQUALITY));
  }
  return pieces > 0;
}

const std::pair<std::string, size_t (*)(const Operands &)> operations[] = {
    {"to_generators", [](const Operands &o) { return described(converted(o.dimension, o.constraints)); }},
    {"to_constraints",
     [](const Operands &o) {
       Poly set(o.dimension, Topol::NNC, Spec_Elem::EMPTY);
       set.add_gens(o.generators);
       return described(set);
     }},
    {"meet",
     [](const Operands &o) -> size_t {
       Poly meet = o.first;
       meet.intersection_assign(o.second);
       return !meet.is_empty();
     }},
    {"containment", [](const Operands &o) -> size_t { return o.first.contains(o.inside) + o.first.contains(o.second); }},
    {"split",
     [](const Operands &o) -> size_t {
       Poly inside = o.first;
       Poly outside = inside.split(o.cut);
       return !inside.is_empty() + !outside.is_empty();
     }},
    {"exact_hull", [](const Operands &o) { return exact_hull(o.inside, o.outside) + exact_hull(o.first, o.second); }},
    {"projection",
     [](const Operands &o) {
       Poly shadow = o.first;
       shadow.remove_higher_space_dims(o.dimension - 1);
       return described(shadow);
     }},
    {"difference", difference},
};

double processor_seconds() {
  timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

void measure(const std::string &label, double limit, const std::vector<Operands> &cases, size_t (*run)(const Operands &)) {
  size_t checksum = 0;
  auto batch = [&](long passes) {
    double start = processor_seconds();
    for (long pass = 0; pass < passes; ++pass) {
      checksum = 0;
      for (const Operands &operands : cases) checksum += run(operands);
    }
    return (processor_seconds() - start) / passes;
  };
  const double first = batch(1);
  double best = first;
  for (int round = 0; first < limit && round < batches; ++round)
    best = std::min(best, batch(std::max(1.0, limit / batches / first)));
  std::cout << label << ' ' << long(best * 1e9 / cases.size()) << ' ' << checksum << '\n';
}

} // namespace

int main(int count, char **arguments) {
  if (count != 3) return std::cerr << "usage: pplite SECONDS FILTER\n", 2;
  std::string name;
  dim_type dimension;
  size_t case_count;
  while (std::cin >> name >> dimension >> case_count) {
    std::vector<Operands> cases;
    while (cases.size() < case_count) {
      cases.push_back(Operands{dimension});
      described(cases.back().inside);
      described(cases.back().outside);
    }
    for (const auto &[operation, run] : operations) {
      std::string label = operation + ' ' + name + ' ' + std::to_string(dimension) + " pplite";
      if (label.find(arguments[2]) != std::string::npos) measure(label, std::stod(arguments[1]), cases, run);
    }
  }
}
