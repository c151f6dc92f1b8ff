//! The `state` attribute. Use it through `devs-kernel` or `devs`, which document it.

use proc_macro::TokenStream;
use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::TokenTree;
use quote::{format_ident, quote, quote_spanned};
use syn::{Data, DeriveInput, Error, Field, Ident, WherePredicate, parse_macro_input, parse_quote, spanned::Spanned};

/// Makes a struct or enum savable and inspectable, so that it can be a model's state or part of one.
#[proc_macro_attribute]
pub fn state(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let item = parse_macro_input!(item as DeriveInput);
    if !arguments.is_empty() {
        return Error::new(item.ident.span(), "`state` takes no arguments on a type").into_compile_error().into();
    }
    expand(item).unwrap_or_else(Error::into_compile_error).into()
}

fn expand(mut item: DeriveInput) -> syn::Result<proc_macro2::TokenStream> {
    let kernel = format_ident!("{}", kernel_name());
    let support = quote!(::#kernel::__support);
    let fields: Vec<&mut Field> = match &mut item.data {
        Data::Struct(data) => data.fields.iter_mut().collect(),
        Data::Enum(data) => data.variants.iter_mut().flat_map(|variant| &mut variant.fields).collect(),
        Data::Union(data) => return Err(Error::new(data.union_token.span, "a union cannot be a state; use an enum")),
    };
    let (mut checks, mut archivable, mut is_recursive) = (Vec::new(), Vec::new(), false);
    for field in fields {
        if take_vouch(field)? {
            field.attrs.push(parse_quote!(#[rkyv(with = #support::Vouched)]));
        } else {
            let ty = &field.ty;
            checks.push(quote_spanned!(ty.span()=> #support::savable::<#ty>();));
            // A bound on a field that holds the type itself would send the compiler round in a circle.
            if mentions(quote!(#ty), &item.ident) {
                is_recursive = true;
                field.attrs.push(parse_quote!(#[rkyv(omit_bounds)]));
            } else {
                archivable.push(parse_quote!(#ty: #support::rkyv::Archive));
            }
        }
    }
    if is_recursive {
        let (rkyv, source) = (quote!(#support::rkyv), quote!(#support::rkyv::rancor::Source));
        item.attrs.push(parse_quote!(#[rkyv(
            serialize_bounds(__S: #rkyv::ser::Writer + #rkyv::ser::Allocator, __S::Error: #source),
            deserialize_bounds(__D::Error: #source),
            bytecheck(bounds(__C: #rkyv::validation::ArchiveContext, __C::Error: #source)),
        )]));
    }
    let key = as_key(&item, archivable);

    let mut generics = item.generics.clone();
    generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!(#support::Savable)));
    let (parameters, arguments, conditions) = generics.split_for_impl();
    let name = &item.ident;
    let serde_path = format!("::{kernel}::__support::serde");
    Ok(quote! {
        #[derive(#support::rkyv::Archive, #support::rkyv::Serialize, #support::rkyv::Deserialize)]
        #[derive(#support::serde::Serialize, #support::serde::Deserialize)]
        #[rkyv(crate = #support::rkyv, attr(doc(hidden)), attr(allow(missing_docs)))]
        #[serde(crate = #serde_path, deny_unknown_fields)]
        #item

        impl #parameters #support::Savable for #name #arguments #conditions {
            fn check_fields() { #(#checks)* }
        }

        #key
    })
}

/// Lets the type be the key of a map or the element of a set. rkyv wants the saved form of a key to be comparable, but
/// compares only to look one up in saved bytes. A state is always loaded whole, so all saved forms may count as equal.
fn as_key(item: &DeriveInput, archivable: Vec<WherePredicate>) -> proc_macro2::TokenStream {
    let mut generics = item.generics.clone();
    generics.make_where_clause().predicates.extend(archivable);
    let (parameters, arguments, conditions) = generics.split_for_impl();
    let saved = format_ident!("Archived{}", item.ident);
    let cmp = quote!(::core::cmp);
    quote! {
        impl #parameters #cmp::PartialEq for #saved #arguments #conditions {
            fn eq(&self, _: &Self) -> bool { true }
        }
        impl #parameters #cmp::Eq for #saved #arguments #conditions {}
        impl #parameters #cmp::PartialOrd for #saved #arguments #conditions {
            fn partial_cmp(&self, other: &Self) -> ::core::option::Option<#cmp::Ordering> {
                ::core::option::Option::Some(#cmp::Ord::cmp(self, other))
            }
        }
        impl #parameters #cmp::Ord for #saved #arguments #conditions {
            fn cmp(&self, _: &Self) -> #cmp::Ordering { #cmp::Ordering::Equal }
        }
    }
}

/// Whether a field's type has `name` in it, other than at the end of a path, where it is another module's.
fn mentions(ty: proc_macro2::TokenStream, name: &Ident) -> bool {
    let mut in_path = false;
    ty.into_iter().any(|token| {
        let is_qualified =
            std::mem::replace(&mut in_path, matches!(&token, TokenTree::Punct(it) if it.as_char() == ':'));
        match token {
            TokenTree::Ident(ident) => ident == *name && !is_qualified,
            TokenTree::Group(group) => mentions(group.stream(), name),
            _ => false,
        }
    })
}

/// Removes `#[state(vouch)]` from a field, and says whether it was there.
fn take_vouch(field: &mut Field) -> syn::Result<bool> {
    let Some(position) = field.attrs.iter().position(|attribute| attribute.path().is_ident("state")) else {
        return Ok(false);
    };
    field.attrs.remove(position).parse_nested_meta(|option| {
        if option.path.is_ident("vouch") { Ok(()) } else { Err(option.error("expected `#[state(vouch)]`")) }
    })?;
    Ok(true)
}

/// The name under which the calling crate sees the kernel, directly or through the command-line crate.
fn kernel_name() -> String {
    match (crate_name("devs-cli"), crate_name("devs-kernel")) {
        (_, Ok(FoundCrate::Name(name))) => name,
        (Ok(FoundCrate::Name(name)), _) if name != "devs_cli" => name,
        (Ok(_), _) => "devs".to_owned(),
        (Err(_), _) => "devs_kernel".to_owned(),
    }
}
