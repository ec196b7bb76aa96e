package board

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nga-t/ngata/internal/lab/vnet"
)

func TestThePackagedPathIsTakenOnlyWhenItAloneIsThere(t *testing.T) {
	there, absent := t.TempDir(), t.TempDir()+"/absent"
	for _, c := range [][3]string{{there, there + "/..", there}, {absent, there, there}, {absent, absent + "2", absent}} {
		if got := usualOr(c[0], c[1]); got != c[2] {
			t.Errorf("of %s and %s it took %s", c[0], c[1], got)
		}
	}
}

func TestTheSamplesFolderIsMadeAndNoOther(t *testing.T) {
	root, usual := t.TempDir(), runFolders
	defer func() { runFolders = usual }()
	runFolders = []string{root + usual[0], root + usual[1]}
	sample, err := os.ReadFile("packaging/ngata.toml")
	file := filepath.Join(root, "toml")
	save := func(folder string) error {
		return os.WriteFile(file, []byte(strings.ReplaceAll(string(sample), "/var/run/ngata", root+folder)), 0o600)
	}
	if err := errors.Join(err, save("/var/run/ngata")); err != nil {
		t.Fatal(err)
	}
	a, err := Start(file, Options{Log: io.Discard, Host: vnet.New(1).Host("192.0.2.100")})
	if err != nil {
		t.Fatal(err)
	}
	defer a.Stop()
	if _, err := os.Stat(root + "/var/run/ngata"); err != nil {
		t.Error(err)
	}
	for folder, made := range map[string]bool{"/run/ngata": true, "/run/nagta": false} {
		_ = errors.Join(save(folder), a.Reload()) // which may refuse the second
		if _, err := os.Stat(root + folder); (err == nil) != made {
			t.Errorf("%s: %v", folder, err)
		}
	}
}
