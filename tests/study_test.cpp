#include "support/program.h"

extern "C" {
#include "study/study.h"
}

#include <filesystem>

using testing::HasSubstr;
using testing::Not;

namespace {

class Study : public ProgramFixture {
  protected:
    // Three runs in which each algorithm's data and model are better than the last one's.
    Json summary_with(const char *key, double value) {
        Json records(json_array());
        for (int i = 0; i < 3 * ALGORITHMS; i++) {
            int run = i / ALGORITHMS;
            double rank = 1 + i % ALGORITHMS + 0.01 * run;
            json_t *record =
                json_pack("{sf sf sf sf sf sf sf sf sf sf sf sf}", "model_feasibility", 0.9,
                          "unseen", 0.99, "unique", 0.99, "similarity", 0.85, "data_seconds", 1e3,
                          "model_seconds", 2e3, "training_seconds", 50.0, "data_feasibility",
                          0.4 + 0.01 * run, "data_hypervolume", rank, "model_hypervolume",
                          rank * rank, "data_uniformity", rank, "model_uniformity", rank / 2);
            json_object_set_new(record, key, json_real(value + 0.02 * run));
            json_array_append_new(records.get(), record);
        }
        study options = {.runs = 3, .evolve = {.count = 50000}};
        return Json(summarize_study(&options, records.get()));
    }

    static const json_t *at(const Json &root, std::initializer_list<const char *> keys) {
        const json_t *value = root.get();
        for (const char *key : keys) {
            value = json_object_get(value, key);
        }
        return value;
    }

    static std::string verdict(const Json &summary, const char *name) {
        return json_string_value(at(summary, {"hypotheses", name, "verdict"}));
    }

    const std::string tiny =
        "study -o s --side 6 --count 300 --samples 1 --reruns 1 --dim 4 --ffn 4 "
        "--layers 1 --max-maps 32 --device cpu --threads 1 ";
};

} // namespace

TEST_F(Study, VerdictsFollowTheIntervals) {
    Json plain = summary_with("similarity", 0.88);
    for (const char *name : {"H1", "H2", "H3", "H4"}) {
        EXPECT_EQ(verdict(plain, name), "supported") << name;
    }
    EXPECT_EQ(verdict(plain, "H5"), "not supported");
    EXPECT_TRUE(json_is_null(at(plain, {"speed", "fins", "break_even"})));
    EXPECT_EQ(verdict(summary_with("similarity", 0.79), "H4"), "undecided");
    EXPECT_EQ(verdict(summary_with("unique", 0.5), "H2"), "not supported");
    EXPECT_EQ(verdict(summary_with("model_uniformity", 0.5), "H3"), "undecided");

    // 50 s to evolve and 50 s to train, repaid at half a millisecond a level.
    Json faster = summary_with("model_seconds", 499.98);
    EXPECT_EQ(verdict(faster, "H5"), "supported");
    EXPECT_NEAR(json_number_value(at(faster, {"speed", "fins", "break_even"})), 200000, 1);
}

TEST_F(Study, OnlyRealDifferencesAreSignificant) {
    Json summary = summary_with("similarity", 0.88);
    EXPECT_TRUE(json_is_true(
        at(summary, {"figures", "data_hypervolume", "fins", "against", "fi-cpa", "significant"})));
    EXPECT_TRUE(json_is_false(
        at(summary, {"figures", "similarity", "fins", "against", "fi-cpa", "significant"})));
    EXPECT_TRUE(json_is_true(
        at(summary, {"figures", "model_feasibility", "fins", "against", "data", "significant"})));
}

TEST_F(Study, CarriesOnWithoutRedoingWorkAndKeepsItsOptions) {
    Outcome searched = run(tiny + "--dim 8 --runs 1 --mode search --json");
    ASSERT_EQ(searched.status, 0) << searched.err;
    EXPECT_EQ(json_array_size(at(searched.json(), {"trials"})), 3U);
    auto written = std::filesystem::last_write_time(path("s/fins-0/data.h5"));

    Outcome whole = run("study -o s --preset small --mode full --dim 4 --device cpu --threads 1");
    ASSERT_EQ(whole.status, 0) << whole.err;
    EXPECT_THAT(whole.out, HasSubstr("H5 "));
    EXPECT_THAT(whole.out,
                testing::ContainsRegex("constrained decoding:\nfeasible +100.0% +100.0% +100.0%"));
    EXPECT_EQ(std::filesystem::last_write_time(path("s/fins-0/data.h5")), written);
    EXPECT_THAT(read_bytes(path("s/results.csv")), HasSubstr("\n\"fins-0\",\"fins\",0,"));
    EXPECT_THAT(read_bytes(path("s/report.html")),
                AllOf(HasSubstr("Table 4"), Not(testing::ContainsRegex("[^a-z]nan[^a-z]"))));
    EXPECT_THAT(run("study -o s").err, Not(HasSubstr("trial")));

    // A trial from before constrained decoding, of which only the record is left.
    Json record(json_load_file(path("s/fins-0/result.json"), 0, nullptr));
    json_object_del(record.get(), "constrained_feasibility");
    json_object_del(record.get(), "constrained_similarity");
    std::filesystem::remove_all(path("s/fins-0"));
    std::filesystem::create_directory(path("s/fins-0"));
    json_dump_file(record.get(), path("s/fins-0/result.json"), 0);
    EXPECT_THAT(run("study -o s").out, testing::ContainsRegex("decoding:\nfeasible +100.0% +- "));

    Outcome changed = run("study -o s --dim 8");
    EXPECT_EQ(changed.status, 2);
    EXPECT_THAT(changed.err, HasSubstr("s/study.json: this study was begun with --dim 4"));
    write("s/fins-0/result.json", "{\n\"run\" 0}");
    EXPECT_THAT(run("study -o s").err, HasSubstr("s/fins-0/result.json:2:7: "));
}

TEST_F(Study, AModelThatDivergesIsAResult) {
    Outcome outcome = run(tiny + "--runs 1 --batch 2 --learning-rate 1e30 --json");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(verdict(outcome.json(), "H1"), "undecided");
}

TEST_F(Study, AReportKeepsAFileNameAsTextAndLoadsNothing) {
    write("<b>.h5", read_bytes(TEST_DATA "/format1/dataset.h5"));
    Outcome outcome = run("eval '<b>.h5' --train '<b>.h5' --reruns 1 --report out.html --json");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(read_bytes(path("out.html")),
                AllOf(HasSubstr("&#60;b&#62;.h5"), HasSubstr("Extremes"), Not(HasSubstr("<b>.h5")),
                      Not(testing::ContainsRegex("src=|href=|url\\("))));
    EXPECT_EQ(read_bytes(path("out.json")), outcome.out);
    EXPECT_THAT(read_bytes(path("out.csv")), testing::StartsWith("\"feasible\",\"generated\","));
}
