package si3228x

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/nga-t/ngata/slic/internal/proslic"
)

// A chip is what its two channels share. It has one lock and one memory for the
// patch, which is reached through the first channel whichever line loads it.
type chip struct {
	access   turn // for one word of RAM, or the lock's keys
	patching turn
	running  [2]atomic.Pointer[patch] // nil for a channel that is not ours
}

// A turn is a mutex that may be held across a sleep, even in virtual time.
type turn chan struct{}

func (t turn) take() { t <- struct{}{} }
func (t turn) give() { <-t }

// as makes some accesses through a channel of the same chip.
func (c *channel) as(position int, accesses func()) {
	own := c.Address
	defer func() { c.Address = own }()
	c.Address = position
	accesses()
}

// startPatch has the channel run the patch. It loads the code unless the other
// channel is running it, which shows that it has outlasted any reset.
func (c *channel) startPatch(ctx context.Context) {
	c.chip.patching.take()
	defer c.chip.patching.give()
	c.unlock()
	c.write(regPatchEnable, 0)

	ours, theirs := &c.board.patch, c.chip.running[c.Address%2^1].Load()
	var inUse bool
	c.as(c.Address^1, func() { inUse = c.read(regIdentity) == c.board.identity && c.read(regPatchEnable)&1 != 0 })
	switch {
	case !inUse:
		c.as(c.Address&^1, func() { c.loadCode(ctx) })
	case theirs == nil: // left by a line that has closed, or by a crash
		c.as(c.Address^1, func() { c.quieten(); c.write(regPatchEnable, 0) })
		c.as(c.Address&^1, func() { c.loadCode(ctx) })
	case ours.id != theirs.id || ours.jumps != theirs.jumps || !slices.Equal(ours.code, theirs.code):
		c.Fail(fmt.Errorf("the chip's other line runs another patch than that of %s: give both the same patch", c.board.name))
	}

	for _, word := range ours.support {
		c.writeRAM(word.address, word.value)
		c.verify("RAM location", int(word.address), c.readRAM(word.address), word.value)
	}
	c.readRAM(ramBattery) // which leaves register 5 at zero, as enabling wants
	if c.write(regPatchEnable, 1); !c.Failed() {
		c.chip.running[c.Address%2].Store(ours)
	}
}

// quieten undoes whatever a channel that was not just reset may be doing. Its
// converter must not run without its program.
func (c *channel) quieten() {
	c.write(regLinefeed, byte(proslic.Open))
	c.write(regPCMMode, 0)
	c.shutDown()
}

// loadCode writes what the channels share, and reads it all back.
func (c *channel) loadCode(ctx context.Context) {
	p := &c.board.patch
	c.writeJumps([maxJumps]uint16{})
	c.writeRAM(ramPatchAddress, 0)
	for _, word := range p.code {
		c.writeRAM(ramPatchData, word<<patchShift)
		c.Fail(ctx.Err())
	}
	c.writeJumps(p.jumps)
	c.writeRAM(ramPatchID, p.id)

	c.writeRAM(ramPatchAddress, 0)
	for i, word := range p.code {
		c.verify("word", i, c.readRAM(ramPatchData)>>patchShift, word)
		c.Fail(ctx.Err())
	}
	for i, target := range p.jumps {
		c.verify("jump", i, c.readJump(i), uint32(target))
	}
	c.verify("RAM location", ramPatchID, c.readRAM(ramPatchID), p.id)
}

func (c *channel) writeJumps(targets [maxJumps]uint16) {
	for i, target := range targets {
		if i < registerJumps {
			c.writeWord(regJumps+2*byte(i), target)
		} else {
			c.writeRAM(ramJumps+uint16(i-registerJumps), uint32(target))
		}
	}
}

func (c *channel) readJump(i int) uint32 {
	if i >= registerJumps {
		return c.readRAM(ramJumps + uint16(i-registerJumps))
	}
	reg := regJumps + 2*byte(i)
	return uint32(c.read(reg)) | uint32(c.read(reg+1))<<8
}

func (c *channel) verify(what string, index int, got, want uint32) {
	if got != want {
		c.Fail(fmt.Errorf("the patch's %s %d reads %#x instead of %#x: check the SPI wiring", what, index, got, want))
	}
}
