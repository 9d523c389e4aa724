// The rules of styles, locks and jumps as plainly as they can be written, on rows of glyphs.
// Nothing here shares code with the library.
#pragma once

#include "support/fixture.h"

#include <map>
#include <set>

using Glyphs = std::vector<std::string>;
using Place = std::pair<int, int>; ///< A column and a row.

Glyphs glyphs_of(const mlqd_domain *domain, const Level &level);

/// The examples of a domain's definition, each also in the mirror images that it lists.
std::vector<Glyphs> examples_of(const mlqd_domain *domain);

/// Every square of this side, with the `markers` replaced by `ground`.
std::set<Glyphs> squares_of(const std::vector<Glyphs> &levels, size_t side,
                            const std::string &markers = "", char ground = '.');

double share_of(const std::vector<Glyphs> &levels, const std::string &glyphs);
double difference(const Glyphs &level, const Glyphs &other);

struct Body {
    std::string solid;
    std::map<char, char> key_of_lock;
    bool has_gravity = false;
    std::vector<std::vector<Place>> arcs;

    /// The fewest steps from one stop to another, or -1. A stop is a glyph, or '(' or ')' for the
    /// left or right edge.
    int distance(const Glyphs &level, char start, char end) const;
    bool reaches_all(const Glyphs &level, char start, const std::string &wanted) const;
};
