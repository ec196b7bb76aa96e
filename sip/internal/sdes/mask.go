package sdes

import (
	"bytes"
	"regexp"
)

// secrets finds keys whether or not we could use them, and wherever they
// stand: those of RFC 4568, of RFC 4567, and of the k= line of RFC 4566.
var secrets = regexp.MustCompile(`(?im)(?:inline[ \t]*:|^a=key-mgmt:[ \t]*\w+|^k=(?:clear|base64):)[ \t]*([^\s|;]+)`)

// Mask returns a message with asterisks in place of its keys. Its length stays
// the same, so that Content-Length holds. The original is not changed.
func Mask(message []byte) []byte {
	if !bytes.Contains(message, []byte("a=")) && !bytes.Contains(message, []byte("k=")) {
		return message // most have no SDP, and the search is slow
	}
	found := secrets.FindAllSubmatchIndex(message, -1)
	if found == nil {
		return message
	}
	masked := bytes.Clone(message)
	for _, at := range found {
		for i := at[2]; i < at[3]; i++ {
			masked[i] = '*'
		}
	}
	return masked
}
