# Latent grammars: what a product of grammars adds, and what the dependency half adds on top.
# A model is named CORPUS.GRAMMARS, and a run of it MODEL.SENTENCES.MODE.

include ../common.mk

CORPORA ?= craft gum
GRAMMARS ?= 1 4
# The sample is every Nth test sentence of at most 40 words. SETS="sample test" adds all test sentences.
SETS ?= sample
EVERY_craft ?= 15
EVERY_gum ?= 3

field = $(word $(1),$(subst ., ,$*))
MODELS := $(foreach corpus,$(CORPORA),$(GRAMMARS:%=$(corpus).%))
RUNS := $(foreach model,$(MODELS),$(SETS:%=$(OUT)/$(model).%))

# The table is always made again, since the variables choose its rows.
.PHONY: all $(OUT)/accuracy.md
.SECONDEXPANSION:
all: $(OUT)/accuracy.md

$(OUT)/%.sample.gold: $(DATA)/trees/%/test.mrg.gz | $(OUT)
	astarparse convert $< --max-length 40 | awk '(NR - 1) % $(EVERY_$*) == 0' > $@

$(OUT)/%.test.gold: $(DATA)/trees/%/test.mrg.gz | $(OUT)
	astarparse convert $< -o $@

$(OUT)/%.model: $(DATA)/trees/$$(call field,1)/train.mrg.gz | $(OUT)
	astarparse train $< --pcfg latent --grammars $(call field,2) -o $@

$(OUT)/%.mrg: $(OUT)/$$(call field,1).$$(call field,2).model $(OUT)/$$(call field,1).$$(call field,3).gold
	astarparse parse -q -m $^ --mode $(call field,4) -o $@

$(OUT)/%.json: $(OUT)/$$(call field,1).$$(call field,3).gold $(OUT)/%.mrg
	astarparse eval $^ --json -o $@

$(OUT)/accuracy.md: $(RUNS:=.pcfg.json) $(RUNS:=.factored.json)
	python -m experiments.latent.table $(RUNS) > $@
