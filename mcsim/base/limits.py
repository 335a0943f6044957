"""These limits on input are far above real use. They stop a typing mistake before it exhausts the machine."""

SPEC_BYTES = 1_000_000
SPEC_VALUES = 200_000  # They are counted after aliases and ranges are expanded.
SPEC_CHARACTERS = 10_000_000  # They are counted after aliases are expanded.
SPEC_FILES = 8  # This limits a chain of `extends`.
SPEC_NESTING = 30
DATA_BYTES = 50_000_000
CONDITIONS = 100_000
RESULT_ROWS = 2_000_000
REPLICATIONS = 10**11
SAMPLE_SIZE = 100_000  # This also limits the burn-in.
HORIZON = 1_000
ORIGINS = 10_000
SCORES = 100_000  # This limits horizons × (origins, terms or grid points), for one measure in one replication.
NUMBERS = 25_000_000  # This limits what one estimator holds in one replication, such as its weights and limits.
ORDER = 200
ARMA_ORDER = 24
PROCESS_LAGS = 1_000
STATES = 50
SERIES = 40  # This applies to a built-in process or method.
PLUGIN_SERIES = 2_000  # This applies to a plug-in process, and to a real system.
RANDOM_VALUES = 1_000_000  # One random factor draws at most this many numbers.
SYSTEM_LAGS = 500  # This limits series × lags in a process.
DRAWS = 100_000
BOOTSTRAP_NUMBERS = 10_000_000  # This limits draws × (coefficients + future values) in one replication.
GRID_POINTS = 1_000
WORKERS = 1_024
