// Package chipmodel has a model of each line-interface chip in its
// sub-packages. Its own tests hold every driver, on its model, to the contract
// of slic.Port and run calls through it. They may import anything; the
// firmware links none of this.
package chipmodel
