from tests.support import run


def test_results_convert_to_pandas_and_arrow():
    results = run()
    assert (
        results.to_arrow().column_names
        == list(results.to_pandas())
        == [
            *(
                "dgp",
                "sample_size",
                "estimator",
                "horizon",
                "measure",
                "term",
                "at",
                "value",
                "mcse",
                "replications",
                "failures",
            )
        ]
    )
