package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A component is somebody's work that is in the firmware.
type component struct {
	name, version string
	module        string // its name as a Go module, or empty for data
	licence       string // by its SPDX identifier, if it has one
	notice        string
}

// components lists ngata itself, Go, each module that the firmware links, and
// the data that it embeds.
func components(top, version string) ([]component, error) {
	toolchain, err := askGo(top, "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	modules, err := askGo(top, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}", "./cmd/ngata")
	if err != nil {
		return nil, err
	}
	parts := []component{{name: "ngata", version: version, module: "github.com/nga-t/ngata"}, {name: "Go", version: toolchain[0], module: "stdlib"}}
	folders := []string{top, toolchain[1]}
	for _, line := range slices.Compact(slices.Sorted(slices.Values(modules))) {
		fields := strings.SplitN(line, " ", 3)
		parts, folders = append(parts, component{name: fields[0], version: fields[1], module: fields[0]}), append(folders, fields[2])
	}
	for i := range parts {
		if err := parts[i].readLicence(folders[i]); err != nil {
			return nil, err
		}
	}
	voices, err := os.ReadFile(filepath.Join(top, "dsp/voice/NOTICE"))
	return append(parts,
		component{name: "Announcements", licence: "Flite's", notice: string(voices)},
		component{name: "IANA time zones", licence: "Public domain", notice: "This data is in the public domain.\n"},
	), err
}

// askGo returns the lines of a go command's answer about the firmware.
func askGo(top string, args ...string) ([]string, error) {
	command := exec.Command("go", args...)
	command.Dir, command.Env, command.Stderr = top, append(os.Environ(), "GOOS=linux", "CGO_ENABLED=0"), os.Stderr
	answer, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.FieldsFunc(string(answer), func(r rune) bool { return r == '\n' }), nil
}

// licences are known by a phrase, the more particular first.
var licences = []struct{ identifier, phrase string }{
	{"Apache-2.0", "Apache License Version 2.0"},
	{"MIT", "Permission is hereby granted, free of charge, to any person"},
	{"BSD-3-Clause", "may be used to endorse or promote"},
	{"BSD-2-Clause", "Redistribution and use in source and binary forms"},
}

func (c *component) readLicence(folder string) error {
	for _, name := range []string{"LICENSE", "LICENSE.md", "LICENSE.txt", "COPYING", "NOTICE"} {
		if text, err := os.ReadFile(filepath.Join(folder, name)); err == nil {
			c.notice += string(text)
		}
	}
	for _, l := range licences {
		if strings.Contains(strings.Join(strings.Fields(c.notice), " "), l.phrase) {
			c.licence = l.identifier
			return nil
		}
	}
	return fmt.Errorf("%s has no licence that is known here; read what is in %s", c.name, folder)
}

// notices is the text that the licences require to go with a binary.
func notices(parts []component) []byte {
	var text bytes.Buffer
	for _, c := range parts {
		title := strings.TrimSpace(c.name + " " + c.version)
		fmt.Fprintf(&text, "%s\n%s\n\n%s\n\n\n", title, strings.Repeat("=", len(title)), strings.TrimSpace(c.notice))
	}
	return text.Bytes()
}

// cycloneDX gives the list in the form that vulnerability scanners read. The
// first component is the product.
func cycloneDX(parts []component) ([]byte, error) {
	type licensing struct {
		License map[string]string `json:"license"`
	}
	type entry struct {
		Type     string      `json:"type"`
		Name     string      `json:"name"`
		Version  string      `json:"version,omitempty"`
		PURL     string      `json:"purl,omitempty"`
		Licences []licensing `json:"licenses"`
	}
	var entries []entry
	for _, c := range parts {
		e := entry{Type: "data", Name: c.name, Version: c.version, Licences: []licensing{{map[string]string{"name": c.licence}}}}
		if c.module != "" {
			e.Type, e.Licences = "library", []licensing{{map[string]string{"id": c.licence}}}
			e.PURL = "pkg:golang/" + c.module + "@" + strings.ReplaceAll(strings.TrimPrefix(c.version, "go"), "+", "%2B")
		}
		entries = append(entries, e)
	}
	entries[0].Type = "application"
	return json.MarshalIndent(struct {
		Format     string           `json:"bomFormat"`
		Spec       string           `json:"specVersion"`
		Version    int              `json:"version"`
		Metadata   map[string]entry `json:"metadata"`
		Components []entry          `json:"components"`
	}{"CycloneDX", "1.5", 1, map[string]entry{"component": entries[0]}, entries[1:]}, "", "  ")
}
