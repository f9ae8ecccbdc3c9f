//! A model made ready to decode. `decoding` has its steps.

use super::any_code::AnyCode;
use super::tree_by_tree::PlaneSize;
use crate::kernel::Kernel;
use crate::model::{Bundled, Model, Trees};
use crate::table::{BundleTable, DecodeTable, PositionMap, TableMemory, WideDecodeTable};
use std::mem;
use std::sync::Arc;

/// About the most memory that a parsed model holds for each of its trees.
const MODEL_BYTES_PER_TREE: usize = 2048;

#[derive(Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "short inputs are decoded with no allocation"
)]
pub(super) enum DecodeMethod {
    Constant(u8),
    Table(DecodeTable),
    Wide(WideDecodeTable),
    /// With the decoder of the bundles, whose plane is the one lane.
    Bundled(Box<(BundleTable, PlaneDecoder)>),
    /// No plane has paid for the table yet.
    TreeByTree(Box<Model>),
    Any(Arc<AnyCode>),
    /// Not for a plane, but for the indices that the planes of a page make.
    List(Vec<u64>),
}

#[derive(Debug)]
pub(crate) struct PlaneDecoder {
    pub(super) raw_bits: u8,
    pub(super) method: DecodeMethod,
    /// The byte at each position, if the model's alphabet is a map.
    pub(super) map: Option<PositionMap>,
}

impl PlaneDecoder {
    pub(crate) fn new(model: &Model, kernel: Kernel) -> Self {
        Self::in_memory(model, kernel, &mut TableMemory::default())
    }

    /// A decoder that is fastest with `kernel`, and whose table takes over `memory` if it can.
    pub(crate) fn in_memory(model: &Model, kernel: Kernel, memory: &mut TableMemory) -> Self {
        let loops = kernel.loops();
        let method = match &model.trees {
            Trees::Constant => DecodeMethod::Constant(model.symbol(0)),
            Trees::Listed(_) | Trees::Questions(_) => DecodeMethod::Table(DecodeTable::new(model)),
            Trees::Wide(wide) => {
                DecodeMethod::Wide(loops.wide_table(model, wide, mem::take(memory)))
            }
            Trees::Paired(paired) => DecodeMethod::Wide(loops.paired_table(model, paired)),
            Trees::Bundled(Bundled { size, code }) => {
                let table = BundleTable::new(model, *size);
                DecodeMethod::Bundled(Box::new((table, Self::in_memory(code, kernel, memory))))
            }
        };
        Self {
            raw_bits: model.raw_bits,
            method,
            map: model.is_mapped.then(|| PositionMap::new(model)),
        }
    }

    fn of(method: DecodeMethod) -> Self {
        Self {
            raw_bits: 0,
            method,
            map: None,
        }
    }

    /// Gives back what [`Self::in_memory`] took.
    pub(crate) fn recycle(self, memory: &mut TableMemory) {
        match self.method {
            DecodeMethod::Wide(table) => *memory = table.into_memory(),
            DecodeMethod::Bundled(both) => both.1.recycle(memory),
            _ => {}
        }
    }

    /// Costs nothing to make, and suits only the planes for which no [table is due](Self::table_due).
    pub(crate) fn without_table(model: Model) -> Self {
        Self {
            raw_bits: model.raw_bits,
            ..Self::of(DecodeMethod::TreeByTree(Box::new(model)))
        }
    }

    /// The model, if it has no table yet and `plane` is long enough to pay for one.
    pub(crate) fn table_due(&self, plane: PlaneSize) -> Option<&Model> {
        match &self.method {
            DecodeMethod::TreeByTree(model) if plane.pays_for_table(model) => Some(model),
            _ => None,
        }
    }

    /// About the memory that dropping it would free.
    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>()
            + match &self.method {
                DecodeMethod::Constant(_) | DecodeMethod::Any(_) => 0,
                DecodeMethod::Table(table) => table.entries().len(),
                DecodeMethod::Wide(table) => table.memory(),
                DecodeMethod::Bundled(both) => size_of::<BundleTable>() + both.1.memory(),
                DecodeMethod::List(values) => size_of_val(&values[..]),
                DecodeMethod::TreeByTree(model) => {
                    size_of::<Model>() + model.tree_count() * MODEL_BYTES_PER_TREE
                }
            }
    }

    pub(crate) fn any(code: Arc<AnyCode>) -> Self {
        Self::of(DecodeMethod::Any(code))
    }

    pub(crate) fn of_list(values: Vec<u64>) -> Self {
        Self::of(DecodeMethod::List(values))
    }

    pub(crate) fn list(&self) -> Option<&[u64]> {
        match &self.method {
            DecodeMethod::List(values) => Some(values),
            _ => None,
        }
    }
}
