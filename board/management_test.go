package board_test

import (
	"path/filepath"
	"testing"

	"github.com/nga-t/ngata/internal/lab/scenario"
)

func TestManagementScenarios(t *testing.T) {
	paths, _ := filepath.Glob("testdata/management/*" + scenario.Extension)
	if len(paths) == 0 {
		t.Fatal("there are no scenarios")
	}
	scenario.Test(t, scenario.Options{}, paths...)
}
