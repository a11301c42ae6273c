// A plain breadth-first search for each puzzle of bench/moves. It prints the fewest moves, or for
// `blocks` the moves that an average position has.
#include <cstdint>
#include <cstdio>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

using Position = uint64_t;
static const int DR[] = {-1, 0, 1, 0}, DC[] = {0, 1, 0, -1};

template <class Moves, class Goal> int search(Position start, Moves moves, Goal is_goal) {
    std::unordered_set<Position> seen{start};
    std::vector<Position> layer{start};
    for (int depth = 1; !layer.empty(); depth++) {
        std::vector<Position> next;
        bool is_found = false;
        for (Position from : layer) {
            moves(from, [&](Position to) {
                if (!seen.insert(to).second) return;
                next.push_back(to);
                is_found |= is_goal(to);
            });
            if (is_found) return depth;
        }
        layer = std::move(next);
    }
    return -1;
}

// The squares seen, then where the die is, then the side that has the 1.
int die() {
    enum { TOP, BOTTOM, NORTH, SOUTH, EAST, WEST };
    static const int rolled[4][6] = {{NORTH, SOUTH, BOTTOM, TOP, EAST, WEST},
                                     {EAST, WEST, NORTH, SOUTH, BOTTOM, TOP},
                                     {SOUTH, NORTH, TOP, BOTTOM, EAST, WEST},
                                     {WEST, EAST, NORTH, SOUTH, TOP, BOTTOM}};
    auto moves = [](Position from, auto add) {
        int at = from >> 25 & 31;
        for (int d = 0; d < 4; d++) {
            int r = at / 5 + DR[d], c = at % 5 + DC[d], one = rolled[d][from >> 30];
            if (r < 0 || r > 4 || c < 0 || c > 4 || one == TOP) continue;
            add((from & 0x1ffffff) | 1 << (5 * r + c) | (5 * r + c) << 25 | Position(one) << 30);
        }
    };
    return search(1 | BOTTOM << 30, moves, [](Position at) { return (at & 0x3fffffff) == 0x1ffffff; });
}

// A bit for each counter that goes down and right, on a board 8 wide; then where the gap is.
int frogs() {
    Position upper = 0, lower = 0;
    for (int r = 1; r < 4; r++)
        for (int c = 0; c < 4; c++)
            if (r + c > 1 && r + c < 6) upper |= 1ull << (8 * r + c), lower |= 1ull << (54 - 8 * r - c);
    const Position centre = 27ull << 56, cells = upper | lower | 1 << 27;
    auto moves = [&](Position from, auto add) {
        int gap = from >> 56;
        Position own = from & cells;
        for (int step : {1, 8, -1, -8})
            for (int k = 1; k <= 2; k++) {
                int at = gap - k * step;
                if (at < 0 || at > 55 || !(cells >> at & 1) || (own >> at & 1) != (step > 0)) continue;
                if (k == 2 && (!(cells >> (gap - step) & 1) || (own >> (gap - step) & 1) == (step > 0))) continue;
                add((step > 0 ? own ^ 1ull << at ^ 1ull << gap : own) | Position(at) << 56);
            }
    };
    return search(upper | centre, moves, [&](Position at) { return at == (lower | centre); });
}

int keypad() {
    auto moves = [](Position x, auto add) {
        if (3 * x < 10000000) add(3 * x);
        if (x + 7 < 10000000) add(x + 7);
        if (x % 2 == 0) add(x / 2);
        add(x % 1000000 * 10 + x / 1000000);
    };
    return search(1, moves, [](Position x) { return x == 7654321; });
}

// A bit for each marble, on a board 8 wide with a rim.
int tilt() {
    auto bits = [](const std::vector<int> &cells) {
        Position set = 0;
        for (int cell : cells) set |= 1ull << (cell / 10 * 8 + cell % 10);
        return set;
    };
    const Position floor = 0x007e7e7e7e7e7e00 & ~bits({13, 25, 32, 44, 51, 65});
    const Position goal = bits({52, 53, 54, 55, 56, 11, 22});
    auto moves = [&](Position from, auto add) {
        for (int step : {-8, 1, 8, -1}) {
            Position to = 0;
            for (Position left = from; left; left &= left - 1) {
                int at = __builtin_ctzll(left), ahead = at + step;
                while (from >> ahead & 1) ahead += step;
                to |= 1ull << (floor >> ahead & 1 ? at + step : at);
            }
            add(to);
        }
    };
    return search(bits({11, 16, 23, 35, 42, 54, 61, 66}), moves, [&](Position at) { return (at & goal) == goal; });
}

// Two bits for each tile, row by row.
int torus() {
    Position start = 0;
    for (int at = 0; at < 18; at++) start |= Position(at % 3) << 2 * at;
    auto moves = [](Position from, auto add) {
        for (int r = 0; r < 3; r++) {
            Position row = from >> 12 * r & 4095, rest = from ^ row << 12 * r;
            add(rest | ((row << 2 | row >> 10) & 4095) << 12 * r);
            add(rest | ((row >> 2 | row << 10) & 4095) << 12 * r);
        }
        for (int c = 0; c < 6; c++) {
            Position mask = 0x3003003ull << 2 * c, column = from & mask, rest = from ^ column;
            add(rest | ((column << 12 | column >> 24) & mask));
            add(rest | ((column >> 12 | column << 24) & mask));
        }
    };
    return search(start, moves, [](Position at) { return ((at ^ at >> 2) & 0x3ff3ff3ff) == 0; });
}

// Each shape has a bit for each place that its first square can have:
// 12 places for the large block, then 16, 15 and 20 for the tall, wide and small ones.
double blocks() {
    const int height[] = {2, 2, 1, 1}, width[] = {2, 1, 2, 1}, first[] = {0, 12, 28, 43};
    auto bit = [&](int shape, int r, int c) { return 1ull << (first[shape] + r * (5 - width[shape]) + c); };
    auto covered = [&](int shape, int r, int c) {
        return ((1 << width[shape]) - 1) * (height[shape] == 2 ? 17 : 1) << (4 * r + c);
    };
    auto each = [&](Position from, auto visit) {
        for (int shape = 0; shape < 4; shape++)
            for (int r = 0; r + height[shape] <= 5; r++)
                for (int c = 0; c + width[shape] <= 4; c++)
                    if (from & bit(shape, r, c)) visit(shape, r, c);
    };
    double positions = 0, made = 0;
    auto moves = [&](Position from, auto add) {
        int taken = 0;
        positions++;
        each(from, [&](int shape, int r, int c) { taken |= covered(shape, r, c); });
        each(from, [&](int shape, int r, int c) {
            for (int d = 0; d < 4; d++) {
                int row = r + DR[d], column = c + DC[d];
                if (row < 0 || row + height[shape] > 5 || column < 0 || column + width[shape] > 4) continue;
                if ((taken ^ covered(shape, r, c)) & covered(shape, row, column)) continue;
                made++;
                add(from ^ bit(shape, r, c) ^ bit(shape, row, column));
            }
        });
    };
    Position start = bit(0, 0, 1) | bit(1, 0, 0) | bit(1, 0, 3) | bit(2, 2, 1);
    for (int c = 0; c < 4; c++) start |= bit(3, 3, c);
    search(start | bit(3, 2, 0) | bit(3, 2, 3), moves, [](Position) { return false; });
    return made / positions;
}

int main(int count, char **words) {
    const std::string name = count == 2 ? words[1] : "";
    const std::pair<const char *, int (*)()> puzzles[] = {
        {"die", die}, {"frogs", frogs}, {"keypad", keypad}, {"tilt", tilt}, {"torus", torus}};
    for (auto [own, solve] : puzzles)
        if (name == own) return std::printf("%d\n", solve()) < 0;
    if (name == "blocks") return std::printf("%f\n", blocks()) < 0;
    std::fputs("usage: moves die|frogs|keypad|tilt|torus|blocks\n", stderr);
    return 2;
}
