import pytest

import trendcycle
from trendcycle.compose.guesses import advice_for
from trendcycle.compose.hydra_loader import command_defaults


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("run --seed 3", "write seed=3"),
        ("run dgp=clark --n-obs=300", "write n_obs=300"),
        ("run --n_jobs -1", "write n_jobs=-1"),
        ("run -T 200", "write n_obs=200"),
        ("run -n 200", "write n_obs=200 or replications=200"),
        ("run --filters [hp,bk]", "write 'filters=[hp,bk]'"),
        ("run --filters.hp.lamb 6400", "write filters.hp.lamb=6400"),
        ("run --config-name horse_race.yaml", "write experiment=horse_race"),
        ("run --config-name", "write experiment=VALUE"),
        ("decompose gdp.csv --lambda 6400", "write filters.hp.lamb=6400"),
        ("decompose --log gdp.csv", "write transform=log"),
        ("decompose --recessions gdp.csv", "write recessions=true"),
        ("decompose gdp.csv -o cycles.csv", "write out=cycles.csv"),
        ("decompose gdp.csv -m", "only trendcycle run sweeps"),
        ("dgp=clark", "write trendcycle run dgp=clark"),
        ("-m run n_obs=50,60", "write trendcycle run -m n_obs=50,60"),
        ("sweep n_obs=50,60", "write trendcycle run -m n_obs=50,60"),
        ("gdp.csv transform=log", "write trendcycle decompose gdp.csv transform=log"),
        ("decompse", "did you mean decompose?"),
    ],
)
def test_a_flag_or_a_command_from_elsewhere_is_told_what_to_write(cli, words, advice):
    assert cli(words, False).error().endswith(advice)


@pytest.mark.parametrize(
    ("command", "key", "advice"),
    [
        ("run", "T", "did you mean n_obs?"),
        ("run", "n", "n_obs (the length of a series) or replications (the number of series)?"),
        ("theory", "n", "did you mean n_obs?"),
        ("run", "reps", "did you mean replications?"),
        ("run", "nsim", "did you mean replications?"),
        ("run", "n_sims", "did you mean replications?"),
        ("run", "+filter", "did you mean +filters?"),
        ("run", "filter.hp.lamb", "did you mean filters.hp.lamb?"),
        ("decompose", "method", "did you mean filters?"),
        ("run", "hydra/launcher", "backend=loky"),
        ("run", "hydra.run.dir", "did you mean out?"),
    ],
)
def test_a_guess_names_the_setting_of_that_command(command, key, advice):
    assert advice in advice_for(key, command_defaults(command))


def test_a_guess_for_a_setting_that_the_command_lacks_gets_no_advice():
    assert not advice_for("reps", command_defaults("decompose"))


def test_guesses_are_answered_at_the_prompt_and_in_python(cli):
    assert cli("run T=200", False).error() == "error: T: no such setting; did you mean n_obs?"
    assert "backend=loky" in cli("run -m +hydra/launcher=joblib", False).error()
    assert "did you mean filters?" in cli("decompose example:macrodata filter=hp", False).error()
    with pytest.raises(trendcycle.TrendcycleError, match="did you mean replications"):
        trendcycle.run(nsim=10)
