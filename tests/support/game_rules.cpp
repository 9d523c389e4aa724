#include "support/game_rules.h"

#include <algorithm>
#include <sstream>

Glyphs glyphs_of(const mlqd_domain *domain, const Level &level) {
    std::string text(mlqd_level_text(domain, level.data(), nullptr, 0), ' ');
    mlqd_level_text(domain, level.data(), text.data(), text.size() + 1);
    Glyphs rows;
    std::istringstream lines(text);
    for (std::string row; std::getline(lines, row);) {
        rows.push_back(row);
    }
    return rows;
}

std::vector<Glyphs> examples_of(const mlqd_domain *domain) {
    Json definition(json_loads(mlqd_domain_definition(domain), 0, nullptr));
    const json_t *list = json_object_get(definition.get(), "examples");
    std::vector<Glyphs> examples(json_array_size(list));
    for (size_t i = 0; i < examples.size(); i++) {
        for (size_t y = 0; y < json_array_size(json_array_get(list, i)); y++) {
            examples[i].emplace_back(json_string_value(json_array_get(json_array_get(list, i), y)));
        }
    }
    const json_t *mirrors = json_object_get(definition.get(), "symmetries");
    for (size_t i = 0; i < json_array_size(mirrors); i++) {
        for (Glyphs image : std::vector(examples)) {
            if (json_string_value(json_array_get(mirrors, i)) == std::string("vertical")) {
                std::reverse(image.begin(), image.end());
            } else {
                for (std::string &row : image) {
                    std::reverse(row.begin(), row.end());
                }
            }
            examples.push_back(image);
        }
    }
    return examples;
}

std::set<Glyphs> squares_of(const std::vector<Glyphs> &levels, size_t side,
                            const std::string &markers, char ground) {
    std::set<Glyphs> squares;
    for (Glyphs level : levels) {
        for (std::string &row : level) {
            std::replace_if(
                row.begin(), row.end(),
                [&](char glyph) { return markers.find(glyph) != std::string::npos; }, ground);
        }
        for (size_t y = 0; y + side <= level.size(); y++) {
            for (size_t x = 0; x + side <= level[y].size(); x++) {
                Glyphs square;
                for (size_t row = y; row < y + side; row++) {
                    square.push_back(level[row].substr(x, side));
                }
                squares.insert(square);
            }
        }
    }
    return squares;
}

double share_of(const std::vector<Glyphs> &levels, const std::string &glyphs) {
    double found = 0, all = 0;
    for (const Glyphs &level : levels) {
        for (const std::string &row : level) {
            for (char glyph : row) {
                found += glyphs.find(glyph) != std::string::npos;
                all++;
            }
        }
    }
    return found / all;
}

double difference(const Glyphs &level, const Glyphs &other) {
    double differing = 0;
    for (size_t y = 0; y < level.size(); y++) {
        for (size_t x = 0; x < level[y].size(); x++) {
            differing += level[y][x] != other[y][x];
        }
    }
    return differing / static_cast<double>(level.size() * level[0].size());
}

namespace {

// A search over every place and set of keys, which goes on until no distance improves.
struct Exploration {
    using State = std::pair<Place, std::set<char>>;

    const Body &body;
    const Glyphs &level;
    std::map<State, int> steps;
    std::vector<State> changed;

    bool is_open(Place place, const std::set<char> &keys) const {
        auto [x, y] = place;
        if (x < 0 || x >= std::ssize(level[0]) || y >= std::ssize(level) || y < 0) {
            return body.has_gravity && y < 0 && x >= 0 && x < std::ssize(level[0]);
        }
        auto lock = body.key_of_lock.find(level[y][x]);
        return lock == body.key_of_lock.end() ? body.solid.find(level[y][x]) == std::string::npos
                                              : keys.contains(lock->second);
    }

    bool stands(const State &state) const {
        auto [x, y] = state.first;
        return y + 1 < std::ssize(level) && !is_open({x, y + 1}, state.second);
    }

    bool is_at(const State &state, char stop) const {
        auto [x, y] = state.first;
        if (y < 0 || (stop != '(' && stop != ')')) {
            return y >= 0 && level[y][x] == stop;
        }
        return x == (stop == '(' ? 0 : std::ssize(level[0]) - 1) &&
               is_open(state.first, state.second) && (!body.has_gravity || stands(state));
    }

    State arrive(State state, int taken) {
        auto [x, y] = state.first;
        for (auto [lock, key] : body.key_of_lock) {
            if (y >= 0 && level[y][x] == key) {
                state.second.insert(key);
            }
        }
        if (!steps.contains(state) || taken < steps[state]) {
            steps[state] = taken;
            changed.push_back(state);
        }
        return state;
    }

    void follow(const State &from, const std::vector<Place> &offsets, int facing) {
        State state = from;
        int taken = steps[from];
        for (auto [across, down] : offsets) {
            state.first = {from.first.first + facing * across, from.first.second + down};
            if (!is_open(state.first, state.second)) {
                return;
            }
            state = arrive(state, ++taken);
        }
    }

    std::vector<std::vector<Place>> moves_from(const State &state) const {
        if (!body.has_gravity) {
            return {{{1, 0}}, {{0, 1}}, {{0, -1}}};
        }
        if (!stands(state)) {
            return {{{0, 1}}, {{1, 1}}};
        }
        auto moves = body.arcs;
        moves.push_back({{1, 0}});
        return moves;
    }

    Exploration(const Body &body, const Glyphs &level, char start) : body(body), level(level) {
        for (int y = 0; y < std::ssize(level); y++) {
            for (int x = 0; x < std::ssize(level[y]); x++) {
                if (is_at({{x, y}, {}}, start)) {
                    arrive({{x, y}, {}}, 0);
                }
            }
        }
        for (size_t next = 0; next < changed.size();) {
            const State state = changed[next++];
            for (const auto &move : moves_from(state)) {
                follow(state, move, 1);
                follow(state, move, -1);
            }
        }
    }
};

} // namespace

int Body::distance(const Glyphs &level, char start, char end) const {
    const Exploration found(*this, level, start);
    int fewest = -1;
    for (const auto &[state, steps] : found.steps) {
        fewest = found.is_at(state, end) && (fewest < 0 || steps < fewest) ? steps : fewest;
    }
    return fewest;
}

bool Body::reaches_all(const Glyphs &level, char start, const std::string &wanted) const {
    Glyphs left = level;
    for (const auto &[state, steps] : Exploration(*this, level, start).steps) {
        if (state.first.second >= 0) {
            left[state.first.second][state.first.first] = ' ';
        }
    }
    return share_of({left}, wanted) == 0;
}
