// Gecode through its C++ API, on one thread, with nothing printed for each solution.
//
//   gecode queens|langford|magic|costas N   counts the solutions
//   gecode golomb N                         prints the best length
//   gecode sudoku < FILE                    counts each line's solutions, up to 2
//
// A count visits one of each set of solutions that turn or flip into each other, and multiplies.
// N must be 3 or more, or a solution could be its own image.

#include <gecode/int.hh>
#include <gecode/minimodel.hh>
#include <gecode/search.hh>
#include <iostream>
#include <string>

using namespace Gecode;

struct Model : Space {
    IntVarArray x;

    Model(int size, int low, int high) : x(*this, size, low, high) {}

    Model(Model& other) : Space(other) { x.update(*this, other.x); }

    Space* copy() override { return new Model(*this); }

    void constrain(const Space& best) override {
        int last = x.size() - 1;
        rel(*this, x[last] < static_cast<const Model&>(best).x[last].val());
    }
};

static long count(Model* m, long limit = -1) {
    DFS<Model> search(m);
    long found = 0;
    while (Model* s = search.next()) {
        delete s;
        if (++found == limit) {
            break;
        }
    }
    delete m;
    return found;
}

// Of a permutation and its mirror image, keeps the one whose first value off the middle is low.
static void keep_left(Model* m, int n) {
    rel(*m, 2 * m->x[0] <= n + 1);
    rel(*m, (2 * m->x[0] == n + 1) >> (2 * m->x[1] < n + 1));
}

static long queens(int n) {
    Model* m = new Model(n, 1, n);
    distinct(*m, m->x);
    distinct(*m, IntArgs::create(n, 0, 1), m->x);
    distinct(*m, IntArgs::create(n, 0, -1), m->x);
    keep_left(m, n);
    branch(*m, m->x, INT_VAR_SIZE_MIN(), INT_VAL_MIN());
    return 2 * count(m);
}

static long langford(int n) {
    Model* m = new Model(2 * n, 1, 2 * n);
    for (int k = 0; k < n; k++) {
        rel(*m, m->x[n + k] == m->x[k] + k + 2, IPL_DOM);
    }
    distinct(*m, m->x);
    // The widest pair whose two places have an even sum cannot be centred, so it is kept to the left.
    int widest = n % 2 ? n - 1 : n - 2;
    rel(*m, m->x[widest] + m->x[n + widest] < 2 * n + 1);
    branch(*m, m->x, INT_VAR_SIZE_MIN(), INT_VAL_MIN());
    return 2 * count(m);
}

static long magic(int n) {
    Model* m = new Model(n * n, 1, n * n);
    Matrix<IntVarArray> square(m->x, n, n);
    int total = n * (n * n + 1) / 2;
    IntVarArgs down, up;
    for (int i = 0; i < n; i++) {
        linear(*m, square.row(i), IRT_EQ, total);
        linear(*m, square.col(i), IRT_EQ, total);
        down << square(i, i);
        up << square(i, n - 1 - i);
    }
    linear(*m, down, IRT_EQ, total);
    linear(*m, up, IRT_EQ, total);
    distinct(*m, m->x);
    // Frenicle's standard form: the least corner is first, and its two neighbours are in order.
    rel(*m, square(0, 0) < square(n - 1, n - 1));
    rel(*m, square(0, 0) < square(0, n - 1));
    rel(*m, square(0, n - 1) < square(n - 1, 0));
    branch(*m, m->x, INT_VAR_AFC_SIZE_MAX(), INT_VAL_SPLIT_MIN());
    return 8 * count(m);
}

static long costas(int n) {
    Model* m = new Model(n, 1, n);
    distinct(*m, m->x);
    // A repeated vector between rows that are further apart implies one between nearer rows.
    for (int d = 1; d <= (n - 1) / 2; d++) {
        IntVarArgs steps;
        for (int i = 0; i + d < n; i++) {
            steps << expr(*m, m->x[i + d] - m->x[i]);
        }
        distinct(*m, steps);
    }
    keep_left(m, n);
    branch(*m, m->x, INT_VAR_NONE(), INT_VAL_MIN());
    return 2 * count(m);
}

static int golomb(int n) {
    Model* m = new Model(n, 0, n * n);
    rel(*m, m->x[0] == 0);
    rel(*m, m->x, IRT_LE);
    IntVarArgs gaps;
    for (int i = 0; i < n; i++) {
        for (int j = i + 1; j < n; j++) {
            IntVar gap = i == 0 ? m->x[j] : expr(*m, m->x[j] - m->x[i]);
            // It is the sum of j - i different distances.
            rel(*m, gap >= (j - i) * (j - i + 1) / 2);
            gaps << gap;
        }
    }
    distinct(*m, gaps, IPL_BND);
    rel(*m, gaps[0] < gaps[gaps.size() - 1]);
    branch(*m, m->x, INT_VAR_NONE(), INT_VAL_MIN());
    BAB<Model> search(m);
    int best = -1;
    while (Model* s = search.next()) {
        best = s->x[n - 1].val();
        delete s;
    }
    return best;
}

static void sudoku() {
    Model rules(81, 1, 9);
    Matrix<IntVarArray> grid(rules.x, 9, 9);
    for (int i = 0; i < 9; i++) {
        distinct(rules, grid.row(i), IPL_DOM);
        distinct(rules, grid.col(i), IPL_DOM);
        distinct(rules, grid.slice(i / 3 * 3, i / 3 * 3 + 3, i % 3 * 3, i % 3 * 3 + 3), IPL_DOM);
    }
    branch(rules, rules.x, INT_VAR_SIZE_MIN(), INT_VAL_MIN());
    rules.status();
    for (std::string line; getline(std::cin, line);) {
        if (line.size() < 81 || line[0] == '#') {
            continue;
        }
        Model* m = static_cast<Model*>(rules.clone());
        for (int i = 0; i < 81; i++) {
            if (line[i] >= '1' && line[i] <= '9') {
                rel(*m, m->x[i], IRT_EQ, line[i] - '0');
            }
        }
        std::cout << count(m, 2) << "\n";
    }
}

int main(int argc, char** argv) {
    std::string name = argc > 1 ? argv[1] : "";
    int n = argc > 2 ? atoi(argv[2]) : 8;
    if (name == "sudoku") {
        sudoku();
    } else if (name == "golomb") {
        std::cout << golomb(n) << "\n";
    } else if (name == "queens") {
        std::cout << queens(n) << "\n";
    } else if (name == "langford") {
        std::cout << langford(n) << "\n";
    } else if (name == "magic") {
        std::cout << magic(n) << "\n";
    } else if (name == "costas") {
        std::cout << costas(n) << "\n";
    } else {
        std::cerr << "unknown model\n";
        return 2;
    }
}
