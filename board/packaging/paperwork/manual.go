package main

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	// codeOrLink matches code first, in which brackets make no link.
	codeOrLink = regexp.MustCompile("(?s)```.*?```|`[^`]*`|!?\\[((?:`[^`]*`|[^][`])*)\\]\\(([^()\\s]+)\\)")
	// codeOrHeading does likewise for a line that starts with #.
	codeOrHeading = regexp.MustCompile("(?s:```.*?```)|(?m:^#+ +(.+)$)")
	punctuation   = regexp.MustCompile(`[^\pL\pN _-]`)
)

// manual returns the pages at the top of a tree and all of docs, by their paths.
// A link to anything else becomes plain words. Dead tells of those that lead
// nowhere even in the tree.
func manual(tree fs.FS) (files map[string][]byte, dead []error, err error) {
	files = map[string][]byte{}
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		inDocs := strings.HasPrefix(name+"/", "docs/")
		switch {
		case err != nil:
		case entry.IsDir() && name != "." && !inDocs:
			return fs.SkipDir
		case !entry.IsDir() && (inDocs || path.Ext(name) == ".md" || name == "LICENSE"):
			files[name], err = fs.ReadFile(tree, name)
		}
		return err
	})
	for _, page := range slices.Sorted(maps.Keys(files)) {
		if path.Ext(page) != ".md" {
			continue
		}
		files[page] = codeOrLink.ReplaceAllFunc(files[page], func(match []byte) []byte {
			parts := codeOrLink.FindSubmatch(match)
			words, target := parts[1], string(parts[2])
			if target == "" || strings.Contains(target, ":") {
				return match
			}
			shipped, err := follow(tree, files, page, target)
			if err != nil {
				dead = append(dead, err)
			}
			if !shipped {
				return words
			}
			return match
		})
	}
	return files, dead, err
}

// follow reports whether a link leads to one of the files.
func follow(tree fs.FS, files map[string][]byte, page, link string) (shipped bool, err error) {
	name, anchor, _ := strings.Cut(link, "#")
	target := path.Join(path.Dir(page), name)
	if name == "" {
		target = page
	}
	text, shipped := files[target]
	if _, err := fs.Stat(tree, target); err != nil {
		return false, fmt.Errorf("%s: the link to %s leads to no file", page, link)
	}
	if shipped && anchor != "" && !slices.Contains(anchors(text), anchor) {
		return false, fmt.Errorf("%s: the link to %s leads to no heading", page, link)
	}
	return shipped, nil
}

// anchors names a page's headings as GitHub does.
func anchors(page []byte) (names []string) {
	for _, match := range codeOrHeading.FindAllSubmatch(page, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(string(match[1])), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}
