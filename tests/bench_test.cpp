// The benchmark's figures must agree with each other. No test here depends on speed.
#include "support/program.h"

using testing::HasSubstr;

namespace {

class Bench : public ProgramFixture {
  protected:
    Outcome bench(const std::string &arguments) {
        return run("bench " TEST_DATA "/format1/model.h5 --count 2000 --seconds 0.01 " + arguments,
                   "export TMPDIR=.");
    }
};

} // namespace

TEST_F(Bench, ReportsEveryStageAndLeavesNoFiles) {
    std::vector<std::string> before = (bench("--help"), files());
    Outcome outcome = bench("--repeats 2 --device cpu --json");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(files(), before);
    Json report = outcome.json();
    const json_t *stages = json_object_get(report.get(), "stages");
    EXPECT_EQ(json_object_size(stages), 7U);
    for (std::string name :
         {"evolution", "features", "training", "sampling", "latency", "evaluation"}) {
        SCOPED_TRACE(name);
        const json_t *stage = json_object_get(stages, name.c_str());
        const json_t *seconds = json_object_get(stage, "seconds");
        EXPECT_LE(number_at(seconds, "min"), number_at(seconds, "median"));
        EXPECT_LE(number_at(seconds, "median"), number_at(seconds, "max"));
        EXPECT_NEAR(number_at(stage, "maps_per_second") * number_at(seconds, "median"),
                    number_at(stage, "maps"), 1e-3);
        EXPECT_NE(json_object_get(stage, "peak_memory_bytes"), nullptr);
        EXPECT_EQ(json_is_real(json_object_get(stage, "share_of_peak")),
                  name == "training" || name == "sampling");
    }
    EXPECT_EQ(number_at(json_object_get(stages, "evaluation"), "maps"), 1600);
}

TEST_F(Bench, EveryMethodFindsAWideTargetAndNoneAnImpossibleOne) {
    for (bool possible : {true, false}) {
        Json report =
            bench(possible
                      ? "--only targets --target wall_ratio=..0.9 --seconds 600 --repeats 2 --json"
                      : "--only targets --target wall_ratio=1 --json")
                .json();
        json_t *methods = nullptr;
        ASSERT_EQ(json_unpack(report.get(), "{s{s{s[{so}]}}}", "stages", "targets", "cases",
                              "methods", &methods),
                  0);
        for (const char *name : {"model", "polished", "evolution", "local_search"}) {
            const json_t *method = json_object_get(methods, name);
            EXPECT_EQ(number_at(method, "found"), possible ? 200 : 0) << name;
            EXPECT_EQ(json_is_real(json_object_get(method, "seconds")), possible) << name;
            EXPECT_EQ(json_number_value(json_object_get(method, "variety")) > 0.1, possible)
                << name;
        }
    }
}

TEST_F(Bench, ItsLossInFp32IsThatOfScore) {
    Json report = bench("--only accuracy --precision int8 --json").json();
    const json_t *accuracy = json_object_get(json_object_get(report.get(), "stages"), "accuracy");
    double exact = number_at(json_object_get(accuracy, "reference"), "loss");
    double rounded = number_at(json_object_get(accuracy, "tested"), "loss");
    EXPECT_NE(rounded, exact);
    EXPECT_NEAR(rounded, exact, 0.003);

    std::string text;
    Levels levels = evolve("", 2000, 1, 6);
    for (size_t i = 0; i < levels.size(); i += 50) {
        char rows[100];
        mlqd_level_text(sketch(6).get(), levels[i].data(), rows, sizeof rows);
        text += rows + std::string("\n");
    }
    write("scored.txt", text);
    Json score = run("score " TEST_DATA "/format1/model.h5 scored.txt --json").json();
    EXPECT_NEAR(exact, number_at(score.get(), "loss"), 1e-5);
}

TEST_F(Bench, PrintsTheChosenStagesAndRefusesOthers) {
    std::string table = bench("--only 'latency, features' --repeats 1").out;
    EXPECT_THAT(table, testing::ContainsRegex("median.*\nfeatures .*\nlatency "));
    EXPECT_THAT(table, testing::Not(HasSubstr("evolution")));
    Outcome outcome = bench("--only features,speed");
    EXPECT_EQ(outcome.status, 2);
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr("unknown stage 'speed'; choose from: evolution, "));
}
