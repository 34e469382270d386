# Reruns each paper's tables (`all`), or measures speed and memory (`bench`).

include common.mk

TOOLS ?= npparse astarparse latent teiurs overlapmt pylm
BENCH ?= $(ROOT)/build/bench
SCALES ?= 1 10
REPEATS ?= 3

.PHONY: all bench $(TOOLS)
all: $(TOOLS)

$(TOOLS):
	$(MAKE) -C $@

# One recipe, so that even under -j no two measurements run at once.
bench:
	mkdir -p $(BENCH)
	for scale in $(SCALES); do for tool in $(TOOLS); do \
	    printf '\n## %s, at %s times the usual size\n\n' $$tool $$scale; \
	    python -m experiments.$$tool.bench --data $(DATA) --work $(BENCH)/$$tool --scale $$scale --repeats $(REPEATS); \
	done; done | tee $(BENCH)/results.md
