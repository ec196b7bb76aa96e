// Paperwork writes what goes with the binaries into a folder: the manual, with
// no link that leads out of it; every component's licence; and their list, in
// CycloneDX. It is run at the top of the tree.
//
//	paperwork VERSION FOLDER
package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: paperwork VERSION FOLDER")
		os.Exit(2)
	}
	if err := write(".", os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func write(top, version, folder string) error {
	files, dead, err := manual(os.DirFS(top))
	if err != nil {
		return err
	}
	for _, link := range dead {
		fmt.Fprintln(os.Stderr, "warning:", link)
	}
	parts, err := components(top, version)
	if err != nil {
		return err
	}
	list, err := cycloneDX(parts)
	if err != nil {
		return err
	}
	maps.Copy(files, map[string][]byte{"copyright": notices(parts), "ngata.cdx.json": list})
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}
