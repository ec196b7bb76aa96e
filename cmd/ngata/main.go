// Ngata turns the telephone ports of a Linux router into UK landlines.
//
// It is package board with the built-in drivers. A vendor's firmware is the
// same, with its own among the options.
package main

import "github.com/nga-t/ngata/board"

func main() { board.Main(board.Options{}) }
