package board

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/nga-t/ngata/board/internal/config"
)

// A package runs the adapter as a user of its own, who can write neither to /etc
// nor to /run. So it has a folder in each, and /var/run is the one name that
// Debian and every release of OpenWrt have.
const (
	defaultConfig  = "/etc/ngata.toml"
	packagedConfig = "/etc/ngata/ngata.toml"
	packagedSocket = "/var/run/ngata/console.sock"
)

var runFolders = []string{filepath.Dir(packagedSocket), "/run/ngata"}

// usualOr returns the usual path, unless only the packaged one is there.
func usualOr(usual, packaged string) string {
	if _, err := os.Stat(usual); os.IsNotExist(err) {
		if _, err := os.Stat(packaged); !os.IsNotExist(err) {
			return packaged
		}
	}
	return usual
}

// makeRunFolder makes the adapter's own folder, which no boot keeps, if a socket
// is to go there and no service manager has. Any other that is missing is more
// likely a slip.
func makeRunFolder(c *config.Config) {
	sockets := []string{c.Console.Socket}
	for _, line := range c.Lines {
		sockets = append(sockets, line.Device)
	}
	for _, socket := range sockets {
		if folder := filepath.Dir(socket); slices.Contains(runFolders, folder) {
			_ = os.MkdirAll(folder, 0o755) // or else the socket says what is wrong
		}
	}
}
