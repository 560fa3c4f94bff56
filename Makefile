.PHONY: demo test lint sweep bench tools test-tools

# Builds the reference code's cores and bitstream.
demo: tools
	cargo run --locked --release -- build ncc:n=13,q=8

test: lint
	cargo test --locked --workspace

lint: test-tools
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	.venv/bin/ruff check tests
	.venv/bin/ruff format --check tests

# Co-simulates many more specs and lane counts than `test` does.
sweep: tools
	cargo test --locked --workspace -- --ignored

bench:
	cargo bench --locked -p cellcode-golden

tools:
	@scripts/install-tools

test-tools:
	@scripts/install-tools --with-python
	@scripts/install-test-tools
