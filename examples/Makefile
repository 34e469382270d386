# The demo: runs each tool's demo.sh in a scratch copy of its samples.

TOOLS := npparse astarparse teiurs pylm overlapmt
WORK := ../build/demo

.PHONY: all $(TOOLS)
.NOTPARALLEL:
all: $(TOOLS)

$(TOOLS):
	@rm -rf $(WORK)/$@ && mkdir -p $(WORK) && cp -R $@ $(WORK)/
	@printf '\n==== %s ====\n' $@
	@cd $(WORK)/$@ && bash -euo pipefail -c 'show() { printf "\n$$ %s\n" "$$1"; eval "$$1"; }; . ./demo.sh'
