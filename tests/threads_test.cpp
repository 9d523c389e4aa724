// Takes every kind of job through its parallel loops at a small size, for the thread sanitizer.
// Other suites check the results.
#include "support/program.h"

#include <sstream>
#include <thread>

namespace {

class Threads : public ProgramFixture {
  protected:
    void expect_success(const std::string &arguments) {
        Outcome outcome = run(arguments + " --threads 3 --device cpu");
        EXPECT_EQ(outcome.status, 0) << arguments << ": " << outcome.err;
    }

    // Returns the names that the help of --domain lists.
    std::vector<std::string> domain_names() {
        std::string help = run("evolve --help").out;
        size_t start = help.find(": ", help.find("  --domain ")) + 2;
        std::istringstream list(help.substr(start, help.find(" or ", start) - start));
        std::vector<std::string> names;
        for (std::string name; std::getline(list >> std::ws, name, ',');) {
            names.push_back(name);
        }
        EXPECT_THAT(names, testing::Contains("sketch"));
        return names;
    }
};

} // namespace

TEST_F(Threads, EachDomainIsEvolvedAndIlluminated) {
    // The paper's agent for Cave Swing would play for minutes.
    write("swing.json", R"({"name": "swing", "horizon": 3, "tries": 1})");
    for (const std::string &name : domain_names()) {
        std::string options =
            " -o " + name + ".h5 --domain " + (name == "swing" ? "swing.json" : name);
        expect_success("evolve -n 20 --patience 900" + options);
        const bool has_style = name == "rogue" || name == "platformer"; // Each level is costly.
        expect_success(
            (has_style ? "illuminate -n 48 --initial 8" : "illuminate -n 2000 --initial 100") +
            options);
    }
}

TEST_F(Threads, EachSearchRuns) {
    for (std::string name : {"fi-cpa", "lineages", "fins", "fi-random", "map-elites"}) {
        expect_success("evolve -n 3000 --islands 2 -o levels.h5 --algo " + name);
    }
    for (std::string name : {"map-elites", "fi-map-elites", "t-domino", "uc-me"}) {
        expect_success("illuminate -n 2000 --objective wall_ratio --objective diameter -o " + name +
                       ".h5 --algo " + name);
    }
}

TEST_F(Threads, LevelsAreLearnedScoredAndMeasured) {
    expect_success("evolve -n 1000 -o data.h5");
    for (std::string options : {"--precision fp32", "--precision bf16 --conditional",
                                "--architecture grid --optimizer muon --rule-loss 1"}) {
        expect_success("train data.h5 -o model.h5 --dim 16 --ffn 16 --max-maps 96 " + options);
    }
    expect_success("evolve -n 200 --seed 1 -o other.h5");
    expect_success("score model.h5 other.h5");
    expect_success("eval other.h5 --train data.h5 --reruns 4");
    expect_success("features other.h5");
}

TEST_F(Threads, EachKindOfRequestIsSampled) {
    expect_success("sample narrow -n 1 -o one.txt");
    write("template.txt", "B???????\n????????\n????????\n???##???\n"
                          "????????\n????????\n????????\n???????B\n");
    for (std::string request :
         {"-n 300 --precision int8", "--precision fp32", "--precision bf16 --unconstrained",
          "--unique", "--spread", "--like one.txt", "--template template.txt",
          "--target wall_ratio=0.3"}) {
        expect_success("sample narrow -n 12 " + request);
    }
}

TEST_F(Threads, CallersWithAContextEachShareADomainAndAModel) {
    Model model(mlqd_model_load(context, TEST_DATA "/format1/model.h5"));
    ASSERT_TRUE(model) << error();
    auto work = [&](const char *levels_path, const char *model_path) {
        Context own(mlqd_context_create());
        mlqd_set_threads(own.get(), 2);
        mlqd_set_device(own.get(), MLQD_DEVICE_CPU);
        mlqd_evolve_options evolving = mlqd_default_evolve_options();
        evolving.count = 100;
        evolving.path = levels_path;
        mlqd_train_options training = tiny_training();
        mlqd_eval_options measuring = mlqd_default_eval_options();
        measuring.reruns = 2;
        mlqd_yield yield;
        mlqd_train_result result;
        mlqd_metrics metrics;
        double loss = 0;
        EXPECT_TRUE(mlqd_evolve(own.get(), mlqd_model_domain(model.get()), &evolving, &yield) &&
                    mlqd_train(own.get(), levels_path, model_path, &training, &result) &&
                    mlqd_score(own.get(), model.get(), levels_path, &loss) &&
                    mlqd_eval(own.get(), levels_path, nullptr, &measuring, &metrics))
            << mlqd_error_message(own.get());
    };
    std::thread other(work, path("a.h5"), path("model-a.h5"));
    work(path("b.h5"), path("model-b.h5"));
    other.join();
    EXPECT_TRUE(read_bytes(path("model-a.h5")) == read_bytes(path("model-b.h5")));
}
