// MAP-Elites and its variants, against plain references, and archives as files.
#include "support/archives.h"

extern "C" {
#include "io/archive_file.h"
#include "search/t_domino.h"
#include "search/window.h"
#include "study/users.h"
}

#include <cmath>
#include <csignal>
#include <filesystem>
#include <map>
#include <random>
#include <set>
#include <thread>

using testing::HasSubstr;

namespace {

const mlqd_axis sketch_axes[] = {{"wall_ratio", 12, false, 0.1, 0.7}, {"horizontal_symmetry", 20}};
const char *const sketch_objectives[] = {"base_distance", "vertical_symmetry"};

class Illumination : public ArchiveFixture {
  protected:
    static mlqd_archive_options on_sketches(const char *algorithm) {
        return {algorithm, sketch_axes, sketch_objectives, 2, 2, 100, 50, 5, true};
    }

    std::string saved(const mlqd_archive *archive) {
        EXPECT_TRUE(mlqd_archive_save(context, archive, path("saved.h5"))) << error();
        return read_bytes(path("saved.h5"));
    }

    double feature(const mlqd_verdict &verdict, const std::string &name) {
        int index = 0;
        while (name != mlqd_feature_name(domain.get(), index)) {
            index++;
        }
        return verdict.features[index];
    }

    // Every cell within four of (10, 10) that `keep` allows, and a window on that.
    Archive window_with(const std::function<bool(int, int)> &keep) {
        const mlqd_axis axes[] = {{"wall_ratio", 20}, {"horizontal_symmetry", 20}};
        Archive archive = grow(domain.get(), {"uc-me", axes, nullptr, 2}, 0);
        const uint8_t level[64] = {};
        const double features[MLQD_MAX_FEATURES] = {};
        const contender anyone = {level, 1, features, nullptr};
        for (int cell = 0; cell < 400; cell++) {
            if (cell == 210 || keep(cell / 20 - 10, cell % 20 - 10)) {
                elite_grid_place(&archive->feasible, cell, &anyone);
            }
        }
        EXPECT_TRUE(mlqd_archive_choose(context, archive.get(), 210));
        return archive;
    }

    std::set<std::pair<int, int>> offered(mlqd_archive *archive, const char *method) {
        mlqd_elite elites[MLQD_ALTERNATIVES];
        std::set<std::pair<int, int>> places;
        for (int i = mlqd_archive_offer(context, archive, method, elites); i-- > 0;) {
            places.insert({elites[i].bins[0] - 10, elites[i].bins[1] - 10});
        }
        archive->evaluations++;
        return places;
    }

    Domain domain = sketch();
};

} // namespace

TEST_F(Illumination, EachCellHoldsTheFittestLevelOfTheHistory) {
    for (const char *algorithm : {"map-elites", "fi-map-elites", "uc-me"}) {
        Archive archive = grow(domain.get(), on_sketches(algorithm), 2000);
        std::map<int, double> best;
        for (const Level &level : history_of(archive.get())) {
            mlqd_verdict verdict = verdict_on(domain.get(), level.data());
            ASSERT_TRUE(verdict.feasible);
            int across = std::clamp(int((feature(verdict, "wall_ratio") - 0.1) * 20 + 1e-6), 0, 11);
            int up = std::min(int(feature(verdict, "horizontal_symmetry") * 20 + 1e-6), 19);
            double &fitness = best[across * 20 + up];
            fitness = std::max(fitness, feature(verdict, "base_distance") +
                                            feature(verdict, "vertical_symmetry"));
        }
        std::map<int, double> held;
        double sum = 0;
        for (const mlqd_elite &elite : elites_of(archive.get())) {
            sum += held[elite.cell] = elite.fitness;
        }
        EXPECT_EQ(held, best);
        EXPECT_GT(best.size(), 20);
        mlqd_archive_summary summary = mlqd_archive_summarize(archive.get());
        EXPECT_DOUBLE_EQ(summary.coverage, double(best.size()) / 240);
        EXPECT_NEAR(summary.qd_score, sum, 1e-9);
    }
}

TEST_F(Illumination, NeitherThreadsNorASaveChangeTheResult) {
    for (const char *algorithm : {"map-elites", "fi-map-elites", "t-domino", "uc-me"}) {
        mlqd_set_threads(context, 1);
        std::string unbroken = saved(grow(domain.get(), on_sketches(algorithm), 1000).get());
        mlqd_set_threads(context, 3);
        saved(grow(domain.get(), on_sketches(algorithm), 400).get());
        Archive loaded(mlqd_archive_load(context, path("saved.h5")));
        ASSERT_TRUE(loaded) << error();
        grow(loaded.get(), 600);
        EXPECT_TRUE(saved(loaded.get()) == unbroken) << algorithm;
    }
}

TEST_F(Illumination, ARunResumesAfterAKillAsIfUnbroken) {
    std::string options = " -n 20000 --history history.h5 --objective base_distance";
    ASSERT_EQ(run("illuminate -o whole.h5" + options).status, 0);
    std::string history = read_bytes(path("history.h5"));
    pid_t process = start("illuminate -o cut.h5 --checkpoint-every 0" + options);
    for (uint64_t seen = 0; seen == 0; std::this_thread::yield()) {
        Archive archive(mlqd_archive_load(context, path("cut.h5")));
        seen = archive ? archive->evaluations : 0;
    }
    kill(process, SIGKILL);
    wait_for(process);
    ASSERT_EQ(run("illuminate -o cut.h5 --resume --history again.h5").status, 0);
    EXPECT_TRUE(read_bytes(path("cut.h5")) == read_bytes(path("whole.h5")));
    EXPECT_TRUE(read_bytes(path("again.h5")) == history);
}

TEST_F(Illumination, AMeasuredRangeIsThatOfTheFirstLevels) {
    const mlqd_axis axis = {"base_distance", 8, true};
    Archive archive = grow(domain.get(), {nullptr, &axis, nullptr, 1, 0, 300, 50, 0, true}, 300);
    std::set<double> values;
    for (const Level &level : history_of(archive.get())) {
        values.insert(feature(verdict_on(domain.get(), level.data()), "base_distance"));
    }
    Archive short_first = grow(domain.get(), {nullptr, &axis, nullptr, 1, 0, 300, 50, 0, true}, 9);
    grow(short_first.get(), 791);
    grow(archive.get(), 500);
    EXPECT_TRUE(saved(short_first.get()) == saved(archive.get()));
    EXPECT_EQ(mlqd_archive_summarize(archive.get()).axes[0].low, *values.begin());
    EXPECT_EQ(mlqd_archive_summarize(archive.get()).axes[0].high, *values.rbegin());
}

TEST_F(Illumination, TheTournamentAgreesWithItsDefinition) {
    Archive archive = grow(domain.get(), on_sketches("t-domino"), 0);
    std::mt19937 random(1);
    std::map<int, std::vector<std::array<double, 2>>> past;
    const uint8_t level[64] = {};
    const double features[MLQD_MAX_FEATURES] = {};
    int scratch[240];
    int wins = 0;
    for (int i = 0; i < 1500; i++) {
        int cell = int(random() % 240);
        std::array<double, 2> challenger = {double(random() % 30), double(random() % 30)};
        if (past.contains(cell)) {
            std::vector anchors = {challenger};
            for (const auto &[other, elites] : past) {
                if (abs(other / 20 - cell / 20) <= 4 && abs(other % 20 - cell % 20) <= 4) {
                    anchors.insert(anchors.end(),
                                   elites.end() - std::min<long>(4, std::ssize(elites)),
                                   elites.end());
                }
            }
            auto score = [&](std::array<double, 2> own) {
                return std::ranges::count_if(anchors, [&](auto a) { return own[0] >= a[0]; }) *
                       std::ranges::count_if(anchors, [&](auto a) { return own[1] >= a[1]; });
            };
            bool expected = score(challenger) > score(past[cell].back());
            ASSERT_EQ(wins_tournament(&archive->feasible, cell, challenger.data(), scratch),
                      expected);
            wins += expected;
        }
        past[cell].push_back(challenger);
        const contender entry = {level, 0, features, challenger.data()};
        elite_grid_place(&archive->feasible, cell, &entry);
    }
    EXPECT_GT(wins, 400);
}

TEST_F(Illumination, AlternativesComeFromTheirPlacesInTheWindow) {
    using Places = std::set<std::pair<int, int>>;
    Archive full = window_with([](int, int) { return true; });
    EXPECT_EQ(offered(full.get(), "corners"), (Places{{-4, -4}, {-4, 4}, {4, -4}, {4, 4}}));
    auto sections = [&](const char *method, const std::function<int(int, int)> &section) {
        std::set<int> found;
        for (auto [x, y] : offered(full.get(), method)) {
            EXPECT_LE(std::max(abs(x), abs(y)), 4);
            found.insert(section(x, y));
        }
        return found.size();
    };
    auto quarter = [](double turned) {
        return [=](int x, int y) {
            return int(std::floor((atan2(y, x) + turned + 1e-9) / M_PI_2) + 4) % 4;
        };
    };
    Places seen;
    for (int i = 0; i < 20; i++) {
        EXPECT_EQ(sections("squares", quarter(0)), 4);
        EXPECT_EQ(sections("quadrants", quarter(M_PI_4)), 4);
        EXPECT_EQ(
            sections("edges",
                     [](int x, int y) { return std::max(abs(x), abs(y)) == 4 ? x * 9 + y : 0; }),
            4);
        seen.merge(offered(full.get(), "random"));
    }
    EXPECT_GT(seen.size(), 35);
    Archive clusters =
        window_with([](int x, int y) { return abs(abs(x) - 3) + abs(abs(y) - 3) <= 1; });
    EXPECT_EQ(offered(clusters.get(), "medoids"), (Places{{-3, -3}, {-3, 3}, {3, -3}, {3, 3}}));
    Archive diamond = window_with([](int x, int y) { return abs(x) + abs(y) <= 2; });
    EXPECT_EQ(offered(diamond.get(), "edges"), (Places{{-2, 0}, {2, 0}, {0, -2}, {0, 2}}));
    Archive pair = window_with([](int x, int y) { return x == 1 && y == 1; });
    for (const char *method : offer_method_names) {
        EXPECT_EQ(offered(pair.get(), method), (Places{{0, 0}, {1, 1}}));
    }
}

TEST_F(Illumination, TheWindowLeadsTheSearchWhereTheUserWants) {
    const mlqd_axis axes[] = {{"wall_ratio", 64}, {"horizontal_symmetry", 64}};
    double reached[2] = {};
    for (int sign : {-1, 1}) {
        Archive archive = grow(domain.get(), {"uc-me", axes, nullptr, 2, 0, 100, 50, 5}, 0);
        for (int step = 0; step < 8; step++) {
            std::vector<mlqd_elite> elites(MLQD_ALTERNATIVES);
            elites.resize(mlqd_archive_offer(context, archive.get(), "corners", elites.data()));
            ASSERT_GE(mlqd_archive_summarize(archive.get()).coverage, 0.01);
            mlqd_elite best =
                std::ranges::max(elites, {}, [&](auto &elite) { return sign * elite.bins[0]; });
            ASSERT_TRUE(mlqd_archive_choose(context, archive.get(), best.cell));
            grow(archive.get(), 300);
        }
        for (const mlqd_elite &elite : elites_of(archive.get())) {
            reached[sign > 0] += double(elite.bins[0]) / archive->feasible.count;
        }
    }
    EXPECT_GT(reached[1], reached[0] + 5);
}

TEST_F(Illumination, TheUsersHaveThePapersCriteria) {
    const double early[] = {0.2, 0.6, 0.4, 0.6, 0.8, 0.4, 0.6, 0.4, 0.2, 0.6, 0.2, 0.6};
    const double late[] = {0.2, 0.6, 0.4, 0.6, 0.8, 0.4, 0.6, 0.4, 0.8, 0.4, 0.6, 0.2};
    for (int user = 1; user <= ARTIFICIAL_USERS; user++) {
        EXPECT_DOUBLE_EQ(user_criterion(user, 5, 0.2, 0.6), early[user - 1]);
        EXPECT_DOUBLE_EQ(user_criterion(user, 6, 0.2, 0.6), late[user - 1]);
    }
}

TEST_F(Illumination, TheUserStudyCountsItsTrialsAndCarriesOn) {
    std::string study =
        "study --mode users --domain sketch --selections 2 --evaluations 100 --offer edges --json";
    ASSERT_EQ(run(study + " --runs 1").status, 0);
    Outcome outcome = run(study + " --runs 2");
    EXPECT_THAT(outcome.err, testing::Not(HasSubstr("run 1 of")));
    Json summary = outcome.json();
    const json_t *trials = json_object_get(summary.get(), "trials");
    ASSERT_EQ(json_array_size(trials), 48);
    int higher = 0;
    for (size_t user = 0; user < 12; user++) {
        auto usc = [&](size_t first) {
            return number_at(json_array_get(trials, first + user), "mean_usc");
        };
        higher += usc(12) + usc(36) > usc(0) + usc(24);
    }
    const json_t *table =
        json_object_get(json_object_get(summary.get(), "against_map_elites"), "edges");
    EXPECT_EQ(number_at(json_object_get(table, "mean_usc"), "higher"), higher);
    EXPECT_THAT(run(study + " --seed 4").err, HasSubstr("begun with another"));
}

TEST_F(Illumination, TheCommandSteersAndExports) {
    Json first = run("illuminate --algo uc-me -n 500 -o a.h5 --alternatives a.txt --json").json();
    for (const char *key : {"coverage", "qd_score", "max_fitness", "seconds"}) {
        EXPECT_GT(number_at(first.get(), key), 0);
    }
    const json_t *alternatives = json_object_get(first.get(), "alternatives");
    EXPECT_EQ(load(path("a.txt")).size(), json_array_size(alternatives));
    int cell = int(number_at(json_array_get(alternatives, 0), "cell"));
    Json second =
        run("illuminate -o a.h5 -n 200 --report a.html --json --choose " + std::to_string(cell))
            .json();
    EXPECT_EQ(number_at(second.get(), "evaluations"), number_at(first.get(), "evaluations") + 200);
    EXPECT_EQ(number_at(run("info a.h5 --json").json().get(), "window_centre"), cell);
    ASSERT_EQ(run("convert a.h5 a.csv").status, 0);
    EXPECT_EQ(std::ranges::count(read_bytes(path("a.csv")), '\n'),
              number_at(second.get(), "elites") + 1);
    EXPECT_EQ(load(path("a.h5")).size(), number_at(second.get(), "elites"));
    EXPECT_THAT(read_bytes(path("a.html")), HasSubstr("heat map"));
}

TEST_F(Illumination, MistakesAreRefusedBeforeTheWork) {
    ASSERT_EQ(run("illuminate -n 300 -o a.h5").status, 0);
    evolve("data.h5", 10);
    std::string before = read_bytes(path("a.h5"));
    for (auto [options, cause] : {std::pair{"--algo best", "choose from: map-elites"},
                                  {"--feature size", "unknown feature 'size'"},
                                  {"--feature wall_ratio=0.5", "NAME=LOW..HIGH"},
                                  {"--feature wall_ratio=0.5..0.2", "must rise"},
                                  {"--feature wall_ratio --feature wall_ratio", "two axes"},
                                  {"--feature wall_ratio:5000", "bins must be"},
                                  {"--algo t-domino", "needs objectives"},
                                  {"--algo uc-me --window 4", "must be odd"},
                                  {"--history a.h5", "share one file"},
                                  {"--report none/a.html", "none/a.html"},
                                  {"--domain swing --feature duration=0..200", "for 200, give 0.4"},
                                  {"--domain swing --history h.txt", "go in .h5"},
                                  {"--domain swing --side 8", "is for tile maps"},
                                  {"--resume --domain maze", "another --domain"},
                                  {"--resume --history h.h5", "without --history"},
                                  {"--choose 3", "only uc-me"},
                                  {"--resume -o data.h5", "an archive is needed"}}) {
        Outcome outcome = run(std::string("illuminate -o a.h5 ") + options);
        EXPECT_NE(outcome.status, 0);
        EXPECT_THAT(outcome.err, HasSubstr(cause));
    }
    EXPECT_TRUE(read_bytes(path("a.h5")) == before);
}

TEST_F(Illumination, LevelsThatAreNoGridsRoundTripThroughEveryFormat) {
    for (const char *name :
         {"cottage.json", "yard.json", R"({"name": "swing", "horizon": 3, "tries": 1})"}) {
        Domain own = make(name);
        Archive archive = grow(own.get(), {.initial = 10, .batch = 5, .keep_history = true}, 30);
        ASSERT_GT(archive->history_count, 5) << name;
        for (const char *file : {path("a.h5"), path("a.json"), path("a.jsonl")}) {
            ASSERT_TRUE(mlqd_write_levels(context, file, own.get(), archive->history,
                                          archive->history_count));
            mlqd_set_domain(context, std::string(file).ends_with('l') ? own.get() : nullptr);
            EXPECT_EQ(load(file), history_of(archive.get())) << error();
            mlqd_set_domain(context, domain.get());
            EXPECT_TRUE(load(file).empty());
        }
        for (const char *command :
             {"train a.json -o m.h5 --dim 8 --ffn 8 --epochs 1 --conditional",
              "sample m.h5 -n 2 --keep-infeasible", "features a.h5", "render a.h5 -n 2 -o a.svg"}) {
            Outcome outcome = run(command);
            EXPECT_EQ(outcome.status, 0) << name << outcome.err;
        }
    }
}

TEST_F(Illumination, AnArchiveOfFormatOneOpensAndCarriesOn) {
    Archive archive(mlqd_archive_load(context, TEST_DATA "/format1/archive.h5"));
    ASSERT_TRUE(archive) << error();
    EXPECT_EQ(archive->evaluations, 200);
    EXPECT_GT(archive->feasible.count, 5);
    for (const mlqd_elite &elite : elites_of(archive.get())) {
        mlqd_verdict verdict = verdict_on(archive->domain, elite.level);
        EXPECT_TRUE(verdict.feasible);
        EXPECT_NEAR(verdict.features[1], elite.features[1], 1e-9);
    }
    grow(archive.get(), 10);
}
