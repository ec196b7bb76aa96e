package proslic

// An si3228xCore is what the two channels of a chip share: one lock, and one
// memory for the patch.
type si3228xCore struct {
	channels [2]*si3228x

	unlocked bool
	keys     [4]byte // the last writes to R126

	jumps  [16]byte       // R82 to R97
	ram    map[int]uint32 // the identifier, the pointer, the later jumps and RAM 1575
	code   map[uint32]uint32
	unread map[uint32]bool // words of code not yet read back
}

func (c *si3228xCore) reset() {
	*c = si3228xCore{channels: c.channels, ram: map[int]uint32{}, code: map[uint32]uint32{}, unread: map[uint32]bool{}}
	for address := 1597; address <= 1604; address++ {
		c.ram[address] = 0xBAD // RAM has no value at reset
	}
}

func (c *si3228xCore) turnKey(value byte) {
	c.keys = [4]byte{c.keys[1], c.keys[2], c.keys[3], value}
	c.unlocked = c.unlocked != (c.keys == [4]byte{2, 8, 14, 0})
}

func (c *si3228xCore) writeCode(word uint32) {
	c.code[c.ram[1358]], c.unread[c.ram[1358]] = word, true
	c.ram[1358]++
}

func (c *si3228xCore) readCode() uint32 {
	delete(c.unread, c.ram[1358])
	c.ram[1358]++
	return c.code[c.ram[1358]-1]
}

func (c *si3228xCore) jumpsZeroed() bool {
	for address := 1597; address <= 1604; address++ {
		if c.ram[address] != 0 {
			return false
		}
	}
	return c.jumps == [16]byte{}
}

func (c *si3228xCore) loaded() bool { return len(c.code) > 0 && len(c.unread) == 0 && c.ram[448] != 0 }
