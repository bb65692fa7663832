use crate::Model;

pub(crate) static MODELS: &[Model] = &[];
